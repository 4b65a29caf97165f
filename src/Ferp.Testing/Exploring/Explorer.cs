using FsCheck;
using FsCheck.Fluent;

namespace Ferp.Testing;

/// <summary>The way into the explorer.</summary>
public static class Explorer
{
    /// <summary>Begins to describe an exploration: say what the outside does and what must hold, then call <c>Check</c>.</summary>
    public static Explorer<TState> Explore<TState>(this App<TState> app) =>
        new(new(new AppUnderTest<TState>(app ?? throw new ArgumentNullException(nameof(app)))));
}

/// <summary>
/// Looks for an order of events that breaks an app. It is immutable: each method gives a new explorer, so one description
/// of the outside can serve many tests, on many threads.
/// </summary>
public sealed partial class Explorer<TState>
{
    private const int DefaultSchedules = 10_000;
    private const int DefaultSteps = 30;
    private const int MaxSteps = 10_000;
    private const int MaxValues = 64;

    private readonly Scenario scenario;

    internal Explorer(Scenario scenario) => this.scenario = scenario;

    internal Scenario Scenario => scenario;

    /// <summary>Sets a search's budget. One that runs out stops, and says so in <see cref="Exploration.RanOutOfBudget"/> and in a warning.</summary>
    /// <param name="time">How long it may search, and then how long it may shrink. The default is a minute.</param>
    /// <param name="bytes">How much the process's heap may grow meanwhile. The default is 1 GiB.</param>
    public Explorer<TState> Within(TimeSpan time, long bytes = 1L << 30)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(time, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(bytes, 1);
        return new(scenario with { MaxTime = time, MaxBytes = bytes });
    }

    /// <summary>Tries random schedules, and throws at the first that breaks a property.</summary>
    /// <param name="schedules">How many to try.</param>
    /// <param name="steps">How long the outside goes on acting in each, up to 10,000. What is then in flight is let finish. From 30 on, a few schedules
    /// also repeat some of their steps up to about a thousand times.</param>
    /// <param name="seed">Fixes the search. Without it, each run searches afresh.</param>
    /// <returns>What was covered.</returns>
    /// <exception cref="ExplorationException">A schedule failed. The message is its shrunk story.</exception>
    public Exploration Check(int schedules = DefaultSchedules, int steps = DefaultSteps, int? seed = null) => Passed(Search(schedules, steps, seed));

    /// <summary>Tries every schedule up to a length, shortest first, but for those that go on from a situation that it has been in. It throws at the first that breaks a property.</summary>
    /// <param name="steps">The bound on a schedule's length.</param>
    /// <param name="values">How many different values to take from each generator, for each type or case that it gives, up to 64.</param>
    /// <param name="maxSchedules">When to give up. <see cref="Exploration.Exhausted"/> is then false.</param>
    /// <returns>What was covered.</returns>
    /// <exception cref="ExplorationException">A schedule failed. The message is its story.</exception>
    public Exploration CheckAll(int steps, int values = 4, int maxSchedules = 1_000_000) => Passed(SearchAll(steps, values, maxSchedules));

    /// <summary>As <see cref="Check"/>, but a failure is returned in <see cref="Exploration.Failure"/>.</summary>
    public Exploration Search(int schedules = DefaultSchedules, int steps = DefaultSteps, int? seed = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(schedules, 1);
        return Searches.Randomly(scenario, schedules, InRange(steps), seed ?? System.Random.Shared.Next());
    }

    /// <summary>As <see cref="CheckAll"/>, but a failure is returned in <see cref="Exploration.Failure"/>.</summary>
    public Exploration SearchAll(int steps, int values = 4, int maxSchedules = 1_000_000)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(values, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(values, MaxValues);
        ArgumentOutOfRangeException.ThrowIfLessThan(maxSchedules, 1);
        return Searches.Exhaustively(scenario, InRange(steps), values, maxSchedules);
    }

    /// <summary>
    /// Runs the one schedule that a token stands for, and throws if it still fails. Steps that a mended app no longer
    /// allows are left out, and <see cref="Exploration.Warnings"/> says so.
    /// </summary>
    /// <param name="token">From a failure's message, or its <see cref="ExplorationFailure.Token"/>.</param>
    /// <param name="configure">Adds to the store's options, to attach a recorder. The clock stays the explorer's.</param>
    /// <exception cref="ArgumentException">The token is damaged, or needs an input that this explorer does not have.</exception>
    /// <exception cref="ExplorationException">The schedule failed.</exception>
    public Exploration Replay(string token, Action<StoreOptions>? configure = null) => Passed(Searches.Replay(scenario, token, configure));

    /// <summary>The exploration as an FsCheck property, which FsCheck seeds and repeats.</summary>
    /// <param name="schedules">How many schedules each of FsCheck's tests tries.</param>
    /// <param name="steps">As for <see cref="Check"/>.</param>
    public Property ToProperty(int schedules = 100, int steps = DefaultSteps)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(schedules, 1);
        InRange(steps);

        // One of FsCheck's tests is too short for what it never reaches to mean anything.
        var brief = new Explorer<TState>(scenario with { Rules = Array.FindAll(scenario.Rules, rule => rule.Kind is not RuleKind.Sometimes) });
        return Prop.ForAll(Gen.Choose(0, int.MaxValue - 1).ToArbitrary(), seed =>
            brief.Search(schedules, steps, seed).Failure is { } failure ? false.Label(failure.ToString()) : true.ToProperty());
    }

    private static Exploration Passed(Exploration exploration) => exploration.Failure is null ? exploration : throw new ExplorationException(exploration);

    private static int InRange(int steps)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(steps, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(steps, MaxSteps);
        return steps;
    }

    private static T Required<T>(T value, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(value))] string? name = null) =>
        value ?? throw new ArgumentNullException(name);

    private static string Named(string name, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(name))] string? parameter = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name, parameter);
        return name;
    }
}
