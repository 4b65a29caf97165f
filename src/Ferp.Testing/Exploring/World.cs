using LanguageExt;

namespace Ferp.Testing;

/// <summary>What lies outside the store in one schedule, and what has happened there so far. Lists are oldest first.</summary>
public sealed class World
{
    private readonly Simulation simulation;
    private List<object>? fakes;

    internal World(Simulation simulation) => this.simulation = simulation;

    /// <summary>The time on the store's clock.</summary>
    public DateTimeOffset Now
    {
        get
        {
            simulation.ReadsClock = true;
            return simulation.Clock.GetUtcNow();
        }
    }

    /// <summary>The subscriptions that the state lists, children's too.</summary>
    public Seq<Sub> Subscriptions => (simulation.Store.Subscriptions?.Sources() ?? []).Select(source => source.Sub).ToSeq().Strict();

    internal List<object?> Requests { get; } = [];

    internal List<object?> Work { get; } = [];

    internal List<object?> Deliveries { get; } = [];

    internal IReadOnlyList<object> Fakes => fakes ?? (IReadOnlyList<object>)[];

    /// <summary>The requests of a type that the app has made, whatever became of them.</summary>
    public Seq<TRequest> Made<TRequest>() => Among<TRequest>(Requests);

    /// <summary>
    /// The requests of a type whose work has been done, in the order that it was done. One that the store cancelled, or
    /// that timed out, may be served all the same, then or later.
    /// </summary>
    public Seq<TRequest> Served<TRequest>()
    {
        simulation.Session.WatchServing(typeof(TRequest));
        return Among<TRequest>(Work);
    }

    /// <summary>The requests of a type that the store is waiting for.</summary>
    public Seq<TRequest> InFlight<TRequest>()
    {
        var found = Seq<TRequest>.Empty;
        foreach (var intercepted in simulation.Requests)
        {
            found = !intercepted.IsDropped && FSharpWrappers.Is<TRequest>(intercepted.Subject, out var request) ? found.Add(request) : found;
        }

        return found;
    }

    /// <summary>The values of a type that the store has been given: actions' arguments, messages, events and answers.</summary>
    public Seq<T> Received<T>() => Among<T>(Deliveries);

    /// <summary>The feeds of a type that the state lists, or the arguments of that type to sources of your own.</summary>
    public Seq<TFeed> Feeds<TFeed>() => Among<TFeed>([.. Subscriptions.Select(sub => sub.Argument)]);

    /// <summary>Whether the state lists a subscription of a name.</summary>
    public bool IsRunning(string subscription) => Subscriptions.Exists(sub => Names.Of(sub) == subscription);

    /// <summary>How many steps of a name the store has taken.</summary>
    public int Count(string action) => simulation.Journal.Count(entry => entry.Subject is Occurrence { Kind: OccurrenceKind.Step } step && step.Name == action);

    /// <summary>This schedule's one object of a type, made when first asked for. Answers may change it, and properties read it.</summary>
    public T Fake<T>()
        where T : class, new()
    {
        if ((fakes ??= []).Find(static fake => fake.GetType() == typeof(T)) is not T found)
        {
            fakes.Add(found = new T());
        }

        return found;
    }

    private static Seq<T> Among<T>(List<object?> all)
    {
        var found = Seq<T>.Empty;
        foreach (var item in all)
        {
            found = FSharpWrappers.Is<T>(item, out var typed) ? found.Add(typed) : found;
        }

        return found;
    }
}
