namespace Ferp.Persistence;

/// <summary>The turn of a message to a key. A throw at any of its steps applies none of them.</summary>
internal class KeyTurn(object message) : DispatchTurn(Effects.Send(message))
{
    public sealed override bool IsAllOrNothing => true;

    /// <summary>Whether its first commit has been made, with its id.</summary>
    public bool IsStored { get; set; }
}

/// <summary>The question of a message with an id, whose reply is kept for whoever sends that id again.</summary>
/// <param name="id">The id.</param>
/// <param name="expected">The type that was asked for, if the message was not just sent.</param>
/// <param name="message">The message, which may declare the type of its reply.</param>
internal sealed class KeptQuestion(string id, Type? expected, object message) : Question(expected)
{
    public string Id => id;

    public override bool IsKept => true;

    /// <summary>The type to store a reply as: the widest that a later caller is known to ask for.</summary>
    public Type TypeOf(ReplyEffect reply) =>
        new[] { Expected, Array.Find(message.GetType().GetInterfaces(), IsDeclaration)?.GenericTypeArguments[0], reply.DeclaredType }
            .FirstOrDefault(type => type is not null && type != typeof(object) && Fits(reply.Value, type)) ?? reply.Value?.GetType() ?? typeof(object);

    private static bool IsDeclaration(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IRepliesWith<>);
}

/// <summary>The turn of a message from the outbox. Those of a lane are queued together, and once one has failed, the rest do nothing.</summary>
internal sealed class DeliveryTurn(object message, OutboxRow row, DeliveryTurn.Lane lane) : KeyTurn(message)
{
    public OutboxRow Row => row;

    public override void End(TurnLoop loop)
    {
        lane.FailedAt = IsStored ? lane.FailedAt : Math.Min(lane.FailedAt, row.Row);
        base.End(loop);
    }

    protected override Eff? Open(TurnLoop loop, out EffectCursor at) => base.Open(loop, out at) is var effect && lane.FailedAt > row.Row ? effect : null;

    internal sealed class Lane
    {
        public long FailedAt { get; set; } = long.MaxValue;
    }
}
