namespace Ferp.Tests.Exploring.Planted;

/// <summary>An app with one bug, which its constructor can mend, and the description of its outside that a user would write.</summary>
internal abstract class PlantedApp
{
    public static IEnumerable<string> Names =>
        typeof(PlantedApp).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(PlantedApp)) && !type.IsAbstract).Select(type => type.Name);

    /// <summary>The length of the shortest story that shows the bug.</summary>
    public abstract int Shortest { get; }

    public static PlantedApp Named(string name, bool mended) =>
        (PlantedApp)Activator.CreateInstance(Type.GetType($"{typeof(PlantedApp).Namespace}.{name}", throwOnError: true)!, args: mended)!;

    public abstract Exploration Search(int seed);

    public abstract Exploration SearchAll(int steps);

    public abstract Exploration Replay(string token);

    protected static TimeSpan Seconds(double count) => TimeSpan.FromSeconds(count);
}

internal abstract class PlantedApp<TState> : PlantedApp
{
    public abstract Explorer<TState> Explorer { get; }

    /// <summary>The settings are the defaults but for the time, so that a busy machine changes no result.</summary>
    public sealed override Exploration Search(int seed) => Explorer.Within(TimeSpan.FromHours(1)).Search(seed: seed);

    public sealed override Exploration SearchAll(int steps) => Explorer.SearchAll(steps);

    public sealed override Exploration Replay(string token) => Explorer.Replay(token);

    protected static Eff Act(Func<TState, (TState, Eff)> action) => Effects.Act(action);
}
