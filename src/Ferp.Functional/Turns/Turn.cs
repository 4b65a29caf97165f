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

    /// <summary>Its steps, if they were worked out early to share a commit.</summary>
    public TurnScript? Script { get; set; }

    /// <summary>Whether it waits for storage to come back.</summary>
    public bool IsPutOff { get; set; }

    /// <summary>What is left of it, if it had begun when it was put off.</summary>
    public Interpreter.Remainder? Remainder { get; set; }

    public virtual int StepsTaken => 0;

    /// <summary>Whether its next step comes of the store's own work, and so has no sender who could send it again.</summary>
    public virtual bool IsAtOwnWork => true;

    /// <summary>Whether it must wait behind the turns that storage has failed.</summary>
    public virtual bool WaitsOutOutages => Remainder is not null;

    /// <summary>The scope of the work that it comes of.</summary>
    public virtual CancelScope? Scope => null;

    /// <summary>The run of the subscription that it comes of, if it comes of one.</summary>
    public SourceRun? Source => Scope?.Outwards().Select(scope => scope.Listing).OfType<SourceRun>().FirstOrDefault();

    /// <summary>Whether a throw at any of its steps undoes those that would be stored with it.</summary>
    public virtual bool IsAllOrNothing => false;

    /// <summary>Returns the turn's first effect, if it has one, and the cursor that it runs in. It never throws.</summary>
    public abstract Eff? Begin(TurnLoop loop, out EffectCursor at);

    public virtual void End(TurnLoop loop)
    {
    }

    /// <summary>Hears of each step of the turn, once it has been published or has failed.</summary>
    public virtual void Stepped(TurnLoop loop, Exception? failure)
    {
    }

    /// <summary>How it will begin, if nothing ahead of it in the queue can change that. From here on, it is certain to.</summary>
    public virtual Eff? Promise(TurnLoop loop, out EffectCursor at)
    {
        at = default;
        return null;
    }

    /// <summary>The steps that were worked out for it will not be stored.</summary>
    public virtual void Discarded()
    {
    }

    /// <summary>It has begun, or ceased, to wait for storage.</summary>
    public virtual void Waits(TurnLoop loop, bool waits)
    {
    }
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
