namespace Ferp.Persistence;

/// <summary>The turn of a message to a key, in any storage. A throw at any of its steps applies none of them.</summary>
internal abstract class MessageTurn(Eff message) : DispatchTurn(message)
{
    // A sender does not wait for the reply, but a caller who asks with the same id must. This waits in that one's place.
    private WaitingCaller? follower;

    public sealed override bool IsAllOrNothing => true;

    public override void End(TurnLoop loop)
    {
        base.End(loop);
        follower?.Leave(loop);
        follower = null;
    }

    protected override Eff? Open(TurnLoop loop, out EffectCursor at)
    {
        var effect = base.Open(loop, out at);
        if (Question is KeptQuestion { Expected: null } kept)
        {
            at.Owner = at.Owner with { Settling = kept.Waiter = follower ??= new() };
        }

        return effect;
    }
}
