namespace Ferp.Functional;

/// <summary>
/// Something other than a state that is stored with a turn: a reply, a request for the outbox, a deadline that has fired.
/// Like a step, it waits for its turn's commit. In a store that is not durable, it counts as stored at once.
/// </summary>
internal abstract record TurnNote : InternalEffect
{
    /// <summary>Whether it is worth a commit even if its turn takes no step.</summary>
    public virtual bool NeedsCommit => true;

    /// <summary>What follows from it and is stored with it. If any step of that throws, neither is stored.</summary>
    public virtual Eff? Then => null;

    internal sealed override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        if (loop.Script?.Failure is { } failure)
        {
            return Unstored(loop, failure with { Origin = failure.Origin ?? Then?.Unfold().FirstOrDefault(part => part is ActionEffect) ?? this });
        }

        loop.Script?.Note(this);
        return loop.Script is { IsRecording: true } ? Then : Stored(loop, ref at);
    }

    protected virtual Eff? Stored(TurnLoop loop, ref EffectCursor at) => Then;

    protected abstract Eff? Unstored(TurnLoop loop, Outcome failure);
}
