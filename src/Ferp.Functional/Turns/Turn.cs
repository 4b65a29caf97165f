namespace Ferp.Functional;

/// <summary>An item in the mailbox.</summary>
internal abstract class Turn
{
    private Turn? next;

    public ref Turn? Next => ref next;

    /// <summary>Whether it was queued by a thread other than the one running the store.</summary>
    public bool Foreign { get; set; }

    /// <summary>When it was accepted, if someone was watching.</summary>
    public long? QueuedAt { get; set; }

    /// <summary>Its first step, if that was worked out early to share a commit.</summary>
    public object? Prepared { get; set; }

    public virtual int StepsTaken => 0;

    /// <summary>Whether its next step comes of the store's own work, and so has no sender who could send it again.</summary>
    public virtual bool IsAtOwnWork => true;

    /// <summary>Returns the turn's first effect, if it has one, and the strand that it runs in. It never throws.</summary>
    public abstract Eff? Begin(TurnLoop loop, out EffectCursor at);

    public virtual void End(TurnLoop loop)
    {
    }

    /// <summary>Hears of each step of the turn: its failure, or the child's new state if it was a child's.</summary>
    public virtual void Stepped(Exception? failure, object? child)
    {
    }

    /// <summary>The action on the store's own state that this turn is now certain to begin with, if there is one.</summary>
    public virtual ActionEffect? Promise(TurnLoop loop) => null;
}

internal sealed class CallbackTurn(Action chore) : Turn
{
    public override Eff? Begin(TurnLoop loop, out EffectCursor at)
    {
        at = default;
        ExecutionContext.Restore(loop.OwnContext);
        chore();
        return null;
    }
}
