using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>One line of work through an effect: whose it is, what takes its value, and what led to it.</summary>
internal struct EffectCursor(WorkOwner owner, object? cause)
{
    public WorkOwner Owner = owner;

    /// <summary>What takes the value, nearest first. It is a list on the heap, so that binds need no stack.</summary>
    public Pending? Next;

    /// <summary>The latest action or subscription on the way here, or its <see cref="Occurrence"/> when watched.</summary>
    public object? Cause = cause;

    public void Then(IContinuation continuation) => Next = new(continuation, Next);

    internal sealed class Pending(IContinuation continuation, Pending? rest)
    {
        public IContinuation Continuation => continuation;

        public Pending? Rest => rest;
    }
}

/// <summary>Whose work a cursor is.</summary>
/// <param name="Scope">What cancels it.</param>
/// <param name="Place">The child that its actions are for.</param>
/// <param name="Context">The ambient context of the dispatch that it follows from, or null if that is the current one.</param>
/// <param name="Settling">The caller who waits for all that follows from that dispatch.</param>
internal sealed record WorkOwner(CancelScope Scope, ChildPath? Place, ExecutionContext? Context, WaitingCaller? Settling = null)
{
    /// <summary>The keys that the outermost <c>Retry</c> around it holds.</summary>
    public RetriedKeys? Retry { get; init; }

    /// <summary>What takes a reply from it.</summary>
    public Question? Question { get; init; }

    public void Enter()
    {
        if (Context is not null)
        {
            ExecutionContext.Restore(Context);
        }
    }
}

/// <summary>How an effect ended: with a value, or with an error and the effect that it came from.</summary>
internal readonly record struct Outcome(object? Value, Error? Error, object? Origin, FaultKind Kind = FaultKind.Effect)
{
    /// <summary>The child that it failed in.</summary>
    public ChildPath? Place { get; init; }

    /// <summary>The error as an exception. A step's is the very one that was thrown.</summary>
    public Exception? Exception { get => field ?? Error?.ToException(); private init; }

    public static Outcome Success(object? value) => new(value, null, null);

    public static Outcome Failure(Error error, object origin) => new(null, error, origin);

    public static Outcome Failure(Exception exception, object origin) => new(null, ErrorOf(exception), origin);

    public static Outcome OfStep(FaultKind kind, Exception exception, object? origin, ChildPath? place) =>
        new(null, ErrorOf(exception), origin, kind) { Exception = exception, Place = place };

    private static Error ErrorOf(Exception exception)
    {
        try
        {
            return Error.New(exception);
        }
        catch (Exception unreadable)
        {
            // An error reads its exception's message, which is the user's code.
            return Error.New(new InvalidOperationException($"A {Names.Of(exception)} was thrown, whose message cannot be read.", unreadable));
        }
    }
}

/// <summary>Takes an outcome. It returns an effect to run next, or null to pass the outcome on, changed or not.</summary>
internal interface IContinuation
{
    Eff? Continue(ref Outcome outcome, ref EffectCursor at);
}

/// <summary>A continuation that touches nothing in the store, and so may be run ahead of its turn.</summary>
internal interface IPureContinuation : IContinuation
{
    Eff? Continue(ref Outcome outcome);

    Eff? IContinuation.Continue(ref Outcome outcome, ref EffectCursor at) => Continue(ref outcome);
}

/// <summary>Gives an outcome to the cursor's continuations.</summary>
internal sealed record ResumeEffect(Outcome Outcome) : InternalEffect
{
    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => loop.Interpreter.Resume(Outcome, ref at);
}

/// <summary>A move of the runtime's own, which no user or watcher sees as an effect.</summary>
internal abstract record InternalEffect : BuiltInEffect
{
    internal sealed override string DefaultName => GetType().Name;

    internal sealed override string Print(Printer print) => DefaultName;
}
