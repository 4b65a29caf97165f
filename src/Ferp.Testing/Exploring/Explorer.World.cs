using Ferp.Persistence;

namespace Ferp.Testing;

// What the world does by itself, and what it does to the process.
public sealed partial class Explorer<TState>
{
    private const int MaxCrashes = 100;

    /// <summary>
    /// Makes the app durable, as <c>Persist</c> does, and lets its process die between any two turns or just after any commit. It starts again
    /// from its JSON, at once or after a time. A commit may also fail, or land unheard.
    /// </summary>
    /// <param name="times">How many crashes one schedule may have, and how many failed commits, up to 100.</param>
    /// <param name="configure">What <c>Persist</c> is given. Keys have theirs in their kinds.</param>
    public Explorer<TState> MayCrash(int times = 2, Action<PersistenceOptions<TState>>? configure = null)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Counted(times), MaxCrashes);
        if (scenario.System is not AppUnderTest<TState> single)
        {
            return configure is null
                ? new(scenario with { Crashes = times })
                : throw new ArgumentException("Keys are stored as their kinds say. Give these options to the Kind.", nameof(configure));
        }

        var options = new PersistenceOptions<TState>();
        configure?.Invoke(options);
        return new(scenario with { System = single with { Codec = new(options) }, Crashes = times });
    }

    /// <summary>Runs a function each time that a request of a type is served, which may send what follows from it: see <see cref="World.Send(object)"/>.</summary>
    public Explorer<TState> OnServed<TRequest>(Action<TRequest, World> act)
    {
        Required(act);
        return new(scenario with { Reactions = [.. scenario.Reactions, new(new(typeof(TRequest), null), (request, world) => act(FSharpWrappers.As<TRequest>(request), world))] });
    }

    /// <summary>The world may take a step of its own at any moment, which changes its fakes or sends something.</summary>
    /// <param name="name">What a story calls it.</param>
    /// <param name="act">The step.</param>
    /// <param name="when">When it may.</param>
    /// <param name="times">How often it may in one schedule.</param>
    public Explorer<TState> MayHappen(string name, Action<World> act, Func<World, bool>? when = null, int times = int.MaxValue)
    {
        var values = ValueSource.Only(Required(act));
        return With(new Input("The world:", Named(name), (_, _) => values, null, when is null ? null : (_, world) => when(world), Counted(times)));
    }

    /// <summary>A message of a type, from a caller or from the world, may arrive again at any later moment.</summary>
    /// <param name="times">How many copies of each there may be, beside the first.</param>
    public Explorer<TState> MayRepeat<TMessage>(int times = 1) => With(new Passage(typeof(TMessage)) { Repeats = Counted(times) });

    /// <summary>A message of a type that the world sends may never arrive.</summary>
    public Explorer<TState> MayDrop<TMessage>() => With(new Passage(typeof(TMessage)) { Drops = true });

    /// <summary>Messages of a type that the world sends arrive in order. Requests of that type are served in order, and answered in order.</summary>
    /// <param name="by">Keeps only those in order that it gives equal values for, such as one connection's.</param>
    public Explorer<TState> InOrder<T>(Func<T, object?>? by = null) => With(new Passage(typeof(T)) { Lane = item => by?.Invoke(FSharpWrappers.As<T>(item)) });

    /// <summary>
    /// The input, event or step of the world that was described last keeps coming while the app is left alone, as heartbeats do, so
    /// <c>Eventually</c> and <c>EventuallyAlways</c> may count on it. It comes at least twice within the length of any timer.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is none.</exception>
    public Explorer<TState> Fair() => scenario.Latest is { } latest
        ? new(scenario with { Fair = [.. scenario.Fair.Union([latest])] })
        : throw new InvalidOperationException("Fair must follow the Dispatch, Send, Run, Emit or MayHappen that keeps coming.");

    private Explorer<TState> With(Passage passage) => new(scenario with { Passages = [.. scenario.Passages, passage] });
}
