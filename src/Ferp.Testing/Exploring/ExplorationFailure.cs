namespace Ferp.Testing;

/// <summary>Why a schedule failed.</summary>
public enum FailureKind
{
    /// <summary>A property does not hold.</summary>
    Property,

    /// <summary>The app left a failure unhandled, or a turn would not end.</summary>
    Fault,

    /// <summary>An action changed the state that it was given, or the same schedule went two ways.</summary>
    Impurity,

    /// <summary>The explorer needs to be told more, such as an answer or a stub, or one of the functions that it was given threw.</summary>
    Setup,

    /// <summary>No schedule reached the situation of a <c>Sometimes</c>.</summary>
    Unreached,
}

/// <summary>A schedule that fails, as short as the explorer could make it.</summary>
public sealed class ExplorationFailure
{
    private readonly Scenario scenario;
    private readonly string text;

    internal ExplorationFailure(Run run, Verdict verdict)
    {
        var story = new Story(run, verdict);
        (scenario, Kind, Name, Exception, State) = (run.Session.Scenario, verdict.Kind, verdict.Name, verdict.Exception, verdict.State);
        (Steps, Token) = (story.Steps.ToArray(), ReplayTokens.Write(run));
        text = verdict.Kind is FailureKind.Unreached ? $"{verdict.Headline}.\n{verdict.Advice}" : $"{story}\n{PastedTest.Of(verdict, Token)}";
    }

    /// <summary>Why it failed.</summary>
    public FailureKind Kind { get; }

    /// <summary>The name of the property, or of the action or effect at fault.</summary>
    public string Name { get; }

    /// <summary>The numbered lines of the story, without their numbers or what followed from each.</summary>
    public IReadOnlyList<string> Steps { get; }

    /// <summary>The state when it failed.</summary>
    public object? State { get; }

    /// <summary>What the app or the property threw, if either did.</summary>
    public Exception? Exception { get; }

    /// <summary>Stands for the schedule, in any process: give it to <see cref="Explorer{TState}.Replay"/>.</summary>
    public string Token { get; }

    /// <summary>Runs the schedule again in a new store, to step through it in a debugger or to record it.</summary>
    /// <param name="configure">Adds to the store's options, to attach a recorder. The clock stays the explorer's.</param>
    /// <returns>The outcome of that one schedule. It does not throw when the schedule fails.</returns>
    public Exploration Replay(Action<StoreOptions>? configure = null) => Searches.Replay(scenario, Token, configure);

    /// <summary>The numbered story, the last state and a test that replays it.</summary>
    public override string ToString() => text;
}
