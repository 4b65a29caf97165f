using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Ferp.Functional;

/// <summary>
/// What the user's pure functions gave while a turn was rehearsed, in order. The real turn is given the same answers, so it
/// takes the very steps that were stored, and no function is called twice.
/// </summary>
internal sealed class TurnScript(Turn turn)
{
    private readonly Queue<(object? Subject, object? Answer)> answers = new(1);
    private List<TurnNote>? notes;
    private int steps;

    public Turn Turn => turn;

    /// <summary>Whether it begins with what a sender asked for, and not with the store's own work.</summary>
    public bool HasSender { get; init; }

    /// <summary>The span that was current for the work that it comes of.</summary>
    public Activity? Span { get; init; }

    /// <summary>The steps that succeeded.</summary>
    public List<PlannedStep> Steps { get; } = new(1);

    /// <summary>The step that the real turn took last.</summary>
    public PlannedStep? Taken { get; private set; }

    public IReadOnlyList<TurnNote> Notes => notes ?? (IReadOnlyList<TurnNote>)[];

    public bool IsRecording { get; set; } = true;

    public int Length => answers.Count;

    /// <summary>Whether a step or a note that is yet to be reached has been worked out here.</summary>
    public bool HasStep => steps > 0 || Failure is not null;

    /// <summary>Whether it needs a commit, for a step that succeeded or for a note.</summary>
    public bool Changes { get; private set; }

    /// <summary>How many of the interpreter's frames lay beyond it. It ends when the turn comes to those.</summary>
    public int Floor { get; set; }

    /// <summary>Why none of its steps is to happen. With no origin, each step fails under its own name.</summary>
    public Outcome? Failure { get; private set; }

    public long? StartedAt { private get; set; }

    /// <summary>A function's answer: by calling it, unless the turn has a script with that answer next.</summary>
    public static T Recall<TArgument, T>(TurnLoop loop, object subject, TArgument argument, Func<TArgument, T> call) =>
        loop.Script is { } script ? script.Recall(subject, argument, call) : call(argument);

    public long? TakeStart()
    {
        (var start, StartedAt) = (StartedAt, null);
        return start;
    }

    public TurnScript Fail(Outcome failure)
    {
        answers.Clear();
        (Failure, Changes, IsRecording) = (failure, false, false);
        return this;
    }

    public void Note(TurnNote note)
    {
        steps += IsRecording ? 1 : -1;
        if (IsRecording)
        {
            (notes ??= []).Add(note);
            Changes |= note.NeedsCommit;
        }
    }

    /// <summary>Notes a child that is replaced with no step of its own.</summary>
    public void Restart(PlannedStep replacement, bool needsCommit)
    {
        Steps.Add(replacement);
        Changes |= needsCommit;
    }

    public (TState, Eff) Step<TState>(ActionEffect action, ChildPath? place, StepPipeline<TState> pipeline)
    {
        steps += IsRecording ? 1 : -1;
        if (IsRecording)
        {
            var result = pipeline.Apply(new(action), place, pipeline.State);
            var step = new PlannedStep(action, place, result.State, result.Effect);
            answers.Enqueue((null, step));
            if (result.Effect is not FailedStep)
            {
                Changes = true;
                Steps.Add(step);
            }

            return result;
        }

        // Answers are left over only if a lens or a key is impure. What was stored is then still what is published.
        while (answers.Peek().Subject is not null)
        {
            answers.Dequeue();
        }

        Taken = (PlannedStep)answers.Dequeue().Answer!;
        return ((TState)Taken.State!, Taken.Effect);
    }

    public Eff? Continue(IPureContinuation continuation, ref Outcome outcome)
    {
        (var next, outcome) = Recall(continuation, (continuation, outcome), static call => (call.continuation.Continue(ref call.outcome), call.outcome));
        return next;
    }

    private T Recall<TArgument, T>(object subject, TArgument argument, Func<TArgument, T> call)
    {
        if (!IsRecording)
        {
            if (!answers.TryPeek(out var next) || !ReferenceEquals(next.Subject, subject))
            {
                return call(argument);
            }

            (answers.Dequeue().Answer as ExceptionDispatchInfo)?.Throw();
            return (T)next.Answer!;
        }

        try
        {
            var answer = call(argument);
            answers.Enqueue((subject, answer));
            return answer;
        }
        catch (Exception exception)
        {
            answers.Enqueue((subject, ExceptionDispatchInfo.Capture(exception)));
            throw;
        }
    }
}
