namespace Ferp.Persistence;

/// <summary>The turn of a message to a key that is a row.</summary>
internal class KeyTurn(object message) : MessageTurn(Effects.Send(message))
{
    /// <summary>Whether its first commit has been made, with its id.</summary>
    public bool IsStored { get; set; }
}

/// <summary>The turn of a message from the outbox. Those of a lane are queued together, and once one has failed, the rest do nothing.</summary>
internal sealed class DeliveryTurn(object message, OutboxRow row, DeliveryTurn.Lane lane) : KeyTurn(message)
{
    public OutboxRow Row => row;

    /// <summary>Whether the app's own code failed, whatever the type of its exception.</summary>
    public bool Threw { get; private set; }

    public override void End(TurnLoop loop)
    {
        Threw = Script?.Failure is { Kind: not FaultKind.Commit };
        lane.FailedAt = IsStored ? lane.FailedAt : Math.Min(lane.FailedAt, row.Row);
        base.End(loop);
    }

    protected override Eff? Open(TurnLoop loop, out EffectCursor at) => base.Open(loop, out at) is var effect && lane.FailedAt > row.Row ? effect : null;

    internal sealed class Lane
    {
        public long FailedAt { get; set; } = long.MaxValue;
    }
}
