using System.Runtime.ExceptionServices;

namespace Ferp.Functional;

/// <summary>
/// What the user's pure functions gave while a turn was rehearsed, in order. The real turn is given the same answers, so it
/// takes the very steps that were stored, and no function is called twice.
/// </summary>
internal sealed class TurnScript
{
    private readonly Queue<(object? Subject, object? Answer)> answers = new(1);
    private int steps;

    public bool IsRecording { get; set; } = true;

    public int Length => answers.Count;

    /// <summary>Whether a step that is yet to be taken has its result here.</summary>
    public bool HasStep => steps > 0 || Failure is not null;

    /// <summary>Whether any of its steps succeeded, and so needs a commit.</summary>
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

    public (TState, Eff) Step<TState>(Func<(TState, Eff Effect)> apply)
    {
        steps += IsRecording ? 1 : -1;
        if (IsRecording)
        {
            var result = apply();
            answers.Enqueue((null, result));
            Changes |= result.Effect is not FailedStep;
            return result;
        }

        // Answers are left over only if a lens or a key is impure. What was stored is then still what is published.
        while (answers.Peek().Subject is not null)
        {
            answers.Dequeue();
        }

        return ((TState, Eff))answers.Dequeue().Answer!;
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
