using System.Runtime.CompilerServices;

namespace Ferp.Testing;

/// <summary>The way into a test store.</summary>
public static class TestStore
{
    /// <summary>Starts the app in a test store, runs a test on it, and then checks that the test left nothing unasserted.</summary>
    /// <exception cref="TestStoreException">The app did something else than the test expected.</exception>
    public static void Test<TState>(this App<TState> app, Action<TestStore<TState>> test, TestStoreOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(test);
        if (test.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false))
        {
            throw new ArgumentException("This test is asynchronous, so nothing would wait for it. Await TestAsync instead.", nameof(test));
        }

        var store = new TestStore<TState>(app, options);
        try
        {
            test(store);
            store.Finish();
        }
        finally
        {
            store.Stop();
        }
    }

    /// <summary>As <see cref="Test"/>, for a test that awaits.</summary>
    public static async Task TestAsync<TState>(this App<TState> app, Func<TestStore<TState>, Task> test, TestStoreOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(test);
        var store = new TestStore<TState>(app, options);
        try
        {
            await test(store).ConfigureAwait(false);
            store.Finish();
        }
        finally
        {
            store.Stop();
        }
    }
}

/// <summary>
/// A store on virtual time, in which the test plays the outside and asserts each step. A parameter called <c>expected</c>
/// makes the state after a step from the state before it. Left out, it means that nothing changes.
/// </summary>
public sealed partial class TestStore<TState>
{
    private readonly TestDriver driver;
    private readonly App<TState> app;
    private readonly StepAssertions<TState> assertions;
    private readonly ReplyAssertions replies;
    private Store<TState> store;
    private bool stopped;

    internal TestStore(App<TState> app, TestStoreOptions? options)
    {
        ArgumentNullException.ThrowIfNull(app);
        (this.app, driver) = (app, new(options, runsFunctions: false));
        (store, assertions, replies) = (driver.Open(app), new(driver), new(driver));
    }

    /// <summary>
    /// Whether every step, every change of state and every request must be accounted for, as they must at first. When it is
    /// false, the store checks only what the test asserts, and faults.
    /// </summary>
    public bool Exhaustive
    {
        get => assertions.Exhaustive;
        set => assertions.Exhaustive = value;
    }

    /// <summary>The state after the latest step, whether or not the test has received that step.</summary>
    public TState State => store.State;

    /// <summary>The time on the store's clock.</summary>
    public DateTimeOffset Now => driver.Clock.GetUtcNow();

    /// <summary>Applies an action, and asserts the state after its step.</summary>
    public void Dispatch(Func<TState, (TState, Eff)> action, Func<TState, TState>? expected = null) => Take(Effects.Act(action), expected);

    /// <summary>Sends a message, and asserts the state after its step.</summary>
    public void Send(object message, Func<TState, TState>? expected = null) => Take(FSharpWrappers.Message(message), expected);

    /// <summary>Sends a message as <c>AskAsync</c> does, and asserts the state after its step. Assert its reply with <see cref="ExpectReply"/>.</summary>
    public void Ask(object message, Func<TState, TState>? expected = null) => Take(FSharpWrappers.Message(message), expected, asks: true);

    /// <summary>Applies an action as <c>AskAsync</c> does, and asserts the state after its step.</summary>
    public void Ask(Func<TState, (TState, Eff)> action, Func<TState, TState>? expected = null) => Take(Effects.Act(action), expected, asks: true);

    /// <summary>Runs an effect as <c>AskAsync</c> does, such as a message lifted to a child. Its steps are then there to receive.</summary>
    public void Ask(Eff effect)
    {
        Begin($"Ask({Names.Of(Effects.Required(effect))})");
        replies.Ask(store.Loop, effect);
        driver.Look();
    }

    /// <summary>Asserts the next reply that anything asked has been given. It waits while real work is under way.</summary>
    public void ExpectReply(object? reply)
    {
        try
        {
            replies.Expect(reply);
        }
        catch (TestStoreException)
        {
            // A fault is the likelier reason.
            StepAssertions<TState>.ThrowIfFaulted(driver.Events);
            throw;
        }
    }

    /// <summary>Runs an effect. Its steps are then there to receive.</summary>
    public void Run(Eff effect)
    {
        Begin($"Run({Names.Of(Effects.Required(effect))})");
        store.Run(effect);
        driver.Look();
    }

    /// <summary>Moves the clock on, and fires each timer at its own time.</summary>
    public void Advance(TimeSpan time)
    {
        Begin($"Advance({Show.Value(time)})");
        driver.Advance(time, () =>
        {
            driver.Look();
            driver.BeginCall();
        });
    }

    /// <summary>
    /// Crashes the store, and starts it again from what it had stored. What was in flight is lost. The steps of <c>Resume</c> and of overdue
    /// deadlines are then there to receive, and the outbox and jobs are in flight again.
    /// </summary>
    /// <param name="after">How long it is down.</param>
    /// <exception cref="InvalidOperationException">The test's options lack <see cref="TestStoreOptions.Persist"/>.</exception>
    public void Restart(TimeSpan after = default)
    {
        Begin(nameof(Restart));
        store = driver.Restart(app, after);
        driver.Look();
    }

    /// <summary>Asserts that the next step has a name, and the state after it. It waits while real work is under way.</summary>
    public void Receive(string name, Func<TState, TState>? expected = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        assertions.Receive(name, step => step.Name == name || (step.Subject is SendEffect send && name.Equals(send.Message)), expected);
    }

    /// <summary>Asserts that the next step has the name of an action, and the state after it.</summary>
    public void Receive(Func<TState, (TState, Eff)> action, Func<TState, TState>? expected = null)
    {
        ArgumentNullException.ThrowIfNull(action);
        Receive(Names.Of(action), expected);
    }

    /// <summary>Asserts that the next step is for a message equal to this one, and the state after it.</summary>
    public void Receive(object message, Func<TState, TState>? expected = null)
    {
        ArgumentNullException.ThrowIfNull(message);
        assertions.Receive(message, step => step.Subject is SendEffect send && Difference.None(message, send.Message), expected);
    }

    /// <summary>Asserts that a fault comes next, and gives it. One that the test does not receive fails the test.</summary>
    public Fault ReceiveFault() => assertions.ReceiveFault();

    internal void Finish()
    {
        driver.AwaitRealWork();
        Close("The test ended");
        if (Exhaustive && driver.Look().Where(pending => pending.Wait is not null).ToList() is { Count: > 0 } left)
        {
            throw new TestStoreException(
                $"The test ended with {Show.Count(left.Count, "effect")} in flight:\n{Show.Lines(left)}\n" +
                "Answer or Fail each request, Advance past each timer, or set Exhaustive to false.");
        }

        Stop();
        assertions.Close("The store stopped");
    }

    internal void Stop()
    {
        if (!stopped)
        {
            stopped = true;
            driver.Stop();
        }
    }

    private void Take(Eff action, Func<TState, TState>? expected, bool asks = false)
    {
        Begin($"{(asks ? "Ask" : action is SendEffect ? "Send" : "Dispatch")}({Names.Of(action)})");
        if (asks)
        {
            replies.Ask(store.Loop, action);
        }
        else
        {
            store.Run(action);
        }

        driver.Look();
        assertions.ReceiveOwn(action, expected);
    }

    private void Begin(string call)
    {
        if (stopped)
        {
            throw new InvalidOperationException("The test has ended, and its store has stopped. Use the store only inside Test or TestAsync.");
        }

        Close($"{call} was called");
        driver.BeginCall();
    }

    private void Close(string moment)
    {
        assertions.Close(moment);
        replies.Close(moment, Exhaustive);
    }
}
