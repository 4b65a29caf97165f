namespace Ferp.Testing;

// What must hold. A property that throws does not hold, so one may use a test framework's assertions.
public sealed partial class Explorer<TState>
{
    /// <summary>Must hold after every step, even in the middle of a turn.</summary>
    public Explorer<TState> Always(string name, Func<TState, bool> holds) => With(RuleKind.State, name, holds);

    /// <summary>Must hold between turns, once the requests of each have been made, and whenever a request is served.</summary>
    public Explorer<TState> Always(string name, Func<TState, World, bool> holds) => With(RuleKind.World, name, holds);

    /// <summary>Must hold of every step, which has its name and the states before and after it.</summary>
    public Explorer<TState> EveryStep(string name, Func<Step<TState>, bool> holds)
    {
        Required(holds);
        return With(new Rule(RuleKind.Step, Named(name), (state, subject, _) =>
            subject is (Occurrence step, var previous) && holds(new((ActionEffect)step.Subject, (TState)previous!, (TState)state!, step.Effect!))));
    }

    /// <summary>Must hold of every request of a type, and of the state in which it is made.</summary>
    public Explorer<TState> EveryRequest<TRequest>(string name, Func<TRequest, TState, bool> holds)
    {
        Required(holds);
        return With(new Rule(RuleKind.Request, Named(name), (state, request, _) => holds(FSharpWrappers.As<TRequest>(request), (TState)state!)) { Request = typeof(TRequest) });
    }

    /// <summary>Must hold whenever nothing is in flight and no timer is running, apart from those of <c>Every</c>.</summary>
    public Explorer<TState> WhenQuiet(string name, Func<TState, bool> holds) => With(RuleKind.Quiet, name, holds);

    /// <inheritdoc cref="WhenQuiet(string, Func{TState, bool})"/>
    public Explorer<TState> WhenQuiet(string name, Func<TState, World, bool> holds) => With(RuleKind.Quiet, name, holds);

    /// <summary>Timers of at least this length, such as a session's expiry, do not keep the app from being quiet, so <c>WhenQuiet</c> is checked while they run too.</summary>
    /// <param name="timersFrom">The length. <see cref="TimeSpan.MaxValue"/> says that every timer is to be waited for, and silences the warning about one.</param>
    public Explorer<TState> QuietDespite(TimeSpan timersFrom)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(timersFrom, TimeSpan.Zero);
        return new(scenario with { QuietDespite = timersFrom });
    }

    /// <summary>
    /// Must come to hold once the outside leaves the app alone, with every request answered and timers still firing,
    /// within 1,000 steps. It suits an app that polls, and so is never quiet, or that mends things on its next tick.
    /// </summary>
    public Explorer<TState> Eventually(string name, Func<TState, bool> holds) => With(RuleKind.Eventually, name, holds);

    /// <inheritdoc cref="Eventually(string, Func{TState, bool})"/>
    public Explorer<TState> Eventually(string name, Func<TState, World, bool> holds) => With(RuleKind.Eventually, name, holds);

    /// <summary>
    /// Must come to hold as for <see cref="Eventually(string, Func{TState, bool})"/>, and then go on holding: for 100 steps, and until the timers that
    /// were running have fired, up to 500.
    /// </summary>
    public Explorer<TState> EventuallyAlways(string name, Func<TState, bool> holds) => With(RuleKind.EventuallyAlways, name, holds);

    /// <inheritdoc cref="EventuallyAlways(string, Func{TState, bool})"/>
    public Explorer<TState> EventuallyAlways(string name, Func<TState, World, bool> holds) => With(RuleKind.EventuallyAlways, name, holds);

    /// <summary>Must hold at some moment of some schedule. A search that never gets there fails, since its passing would say nothing of that situation.</summary>
    public Explorer<TState> Sometimes(string name, Func<TState, bool> holds) => With(RuleKind.Sometimes, name, holds);

    /// <inheritdoc cref="Sometimes(string, Func{TState, bool})"/>
    public Explorer<TState> Sometimes(string name, Func<TState, World, bool> holds) => With(RuleKind.Sometimes, name, holds);

    /// <summary>Lets some faults pass, or all of them. Otherwise any failure that the app does not handle fails the exploration.</summary>
    public Explorer<TState> AllowFaults(Func<Fault, bool>? which = null)
    {
        var before = scenario.Allows;
        return new(scenario with { Allows = fault => which is null || which(fault) || before?.Invoke(fault) == true });
    }

    private Explorer<TState> With(RuleKind kind, string name, Func<TState, bool> holds)
    {
        Required(holds);
        return With(new Rule(kind, Named(name), (state, _, _) => holds((TState)state!)));
    }

    private Explorer<TState> With(RuleKind kind, string name, Func<TState, World, bool> holds)
    {
        Required(holds);
        return With(new Rule(kind, Named(name), (state, _, world) => holds((TState)state!, world)));
    }

    private Explorer<TState> With(Rule rule) => new(scenario with { Rules = [.. scenario.Rules, rule] });
}
