using System.Collections.Concurrent;

namespace Ferp.Testing;

/// <summary>
/// Runs an action, an effect or a subscription by itself, and checks which named effects that leads to. Thunks, deferred work
/// and sources run for real, on a virtual clock. Its lists hold entries such as <c>Act(Increment)</c> and <c>Defer(Load)</c>.
/// </summary>
public sealed class Tester<TState> : IDisposable
{
    private const string NoneEntry = "None";

    private readonly TestDriver driver;
    private readonly Store<TState> store;
    private readonly List<string> expected = [];
    private readonly ConcurrentQueue<string> reached = new();
    private readonly Eff follow = Effects.Act<TState>(static state => (state, Effects.None));
    private Sub[] subscriptions = [];
    private volatile bool listening;
    private bool includesNone;

    /// <summary>A tester that starts from a state.</summary>
    public Tester(TState initial, TestStoreOptions? options = null)
        : this(new App<TState>(initial), options)
    {
    }

    /// <summary>A tester with an app's first state and update function. The app's own first effect and subscriptions do not run.</summary>
    public Tester(App<TState> app, TestStoreOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(app);
        driver = new(options, runsFunctions: true) { OnReached = Note };
        store = driver.Open(app with { InitialEffect = Effects.None, Subscribe = _ => Volatile.Read(ref subscriptions) });
        listening = true;
    }

    /// <summary>The state after the latest step.</summary>
    public TState State => store.State;

    /// <summary>Every act, thunk, defer, request and batch that has run, in order.</summary>
    public IReadOnlyList<string> Hit => reached.Where(entry => includesNone || entry != NoneEntry).ToArray();

    /// <summary>What was expected and has not run.</summary>
    public IReadOnlyList<string> Missed => Without(expected, Hit);

    /// <summary>What has run and was not expected.</summary>
    public IReadOnlyList<string> Unexpected => Without(Hit, expected);

    /// <summary>Whether all that was expected has run.</summary>
    public bool Ok => Missed.Count == 0;

    /// <summary>Expects a step of a name. Like each of the others, it counts once for each call.</summary>
    public Tester<TState> WillAct(string name) => Will("Act", name);

    /// <summary>Expects a thunk of a name.</summary>
    public Tester<TState> WillThunk(string name) => Will("Thunk", name);

    /// <summary>Expects a <c>Defer</c>, a <c>Call</c>, a delay or a request of a name.</summary>
    public Tester<TState> WillDefer(string name) => Will("Defer", name);

    /// <summary>Expects a batch, with the name that <c>Named</c> gave it or with none.</summary>
    public Tester<TState> WillBatch(string name = "Batch") => Will("Batch", name);

    /// <summary>Expects a <c>None</c>, and so includes them in the lists.</summary>
    public Tester<TState> WillNone()
    {
        expected.Add(NoneEntry);
        return IncludeNone();
    }

    /// <summary>Lists each <c>None</c> too. They are otherwise left out.</summary>
    public Tester<TState> IncludeNone()
    {
        includesNone = true;
        return this;
    }

    /// <summary>Applies an action, and waits for all that follows from it, apart from timers.</summary>
    public Tester<TState> FromAction(Func<TState, (TState, Eff)> action, string? name = null) => FromEffect(Effects.Act(action, name));

    /// <summary>Runs an effect, and waits for all that follows from it, apart from timers.</summary>
    /// <exception cref="TestStoreException">Something failed and was not handled, or a request has no runner.</exception>
    public Tester<TState> FromEffect(Eff effect)
    {
        ObjectDisposedException.ThrowIf(!store.Run(effect), this);
        return Settled();
    }

    /// <summary>Starts a subscription, which runs until <see cref="Cancel"/> or the tester's end.</summary>
    public Tester<TState> FromSubscription(Sub subscription) => Following([.. subscriptions, subscription ?? throw new ArgumentNullException(nameof(subscription))]);

    /// <summary>Stops the subscriptions, which runs their cleanups.</summary>
    public Tester<TState> Cancel() => Following([]);

    /// <summary>Moves the clock on, and fires each timer at its own time.</summary>
    public Tester<TState> Advance(TimeSpan time)
    {
        driver.Advance(time, () => Settled());
        return this;
    }

    /// <summary>Throws unless all that was expected has run. While a source is running, it waits for that to happen.</summary>
    public Tester<TState> Verify()
    {
        driver.Await(_ => Ok || driver.Events.Any(news => news is Fault));
        return Settled().Ok ? this : throw new TestStoreException(
            $"Expected, but did not run:\n{Show.Lines(Missed)}\n" +
            (Unexpected.Count == 0 ? "" : $"Ran, but was not expected:\n{Show.Lines(Unexpected)}\n") +
            (driver.Look().Any(pending => pending.IsDelay || pending.Source?.Sub is TimerSub) ? "A timer is running: Advance the clock first." : "Correct the names, or mend the app."));
    }

    /// <summary>Stops the subscriptions and cancels the timers.</summary>
    public void Dispose() => driver.Stop();

    private static string[] Without(IEnumerable<string> all, IEnumerable<string> taken)
    {
        var counts = taken.CountBy(entry => entry).ToDictionary();
        return all.Where(entry => (counts[entry] = counts.GetValueOrDefault(entry) - 1) < 0).ToArray();
    }

    private Tester<TState> Will(string kind, string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        expected.Add($"{kind}({name})");
        return this;
    }

    private Tester<TState> Following(Sub[] listed)
    {
        Volatile.Write(ref subscriptions, listed);
        return FromEffect(follow);
    }

    private void Note(Eff effect)
    {
        // The tester's own step only lets the subscriptions follow, so neither it nor the None that it returns is listed.
        var wasListening = listening;
        listening = !ReferenceEquals(effect, follow) && store is not null;
        var kind = effect switch { ActionEffect => "Act", ThunkEffect => "Thunk", IAsyncEffect => "Defer", BatchEffect => "Batch", _ => null };
        if (wasListening && listening && (kind is not null || effect is NoneEffect))
        {
            reached.Enqueue(kind is null ? NoneEntry : $"{kind}({Names.Of(effect)})");
        }
    }

    private Tester<TState> Settled()
    {
        driver.AwaitRealWork();
        driver.BeginCall();
        while (driver.Events.TryDequeue(out var news))
        {
            if (news is Fault fault)
            {
                throw new TestStoreException($"{Show.Unhandled(fault)}.\n{Show.Remedy(fault)}.", fault.Exception);
            }
        }

        return driver.Look().FirstOrDefault(pending => !pending.IsReal) is { } unserved
            ? throw new TestStoreException($"Nothing serves {unserved}. Give it a runner or a source in TestStoreOptions.Runners, or play it yourself with app.Test(…).")
            : this;
    }
}
