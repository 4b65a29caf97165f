namespace Ferp.Persistence;

/// <summary>The question of a message with an id, whose reply is kept for whoever sends that id again.</summary>
/// <param name="id">The id.</param>
/// <param name="expected">The type that was asked for, if the message was not just sent.</param>
/// <param name="message">The message, which may declare the type of its reply.</param>
internal sealed class KeptQuestion(string id, Type? expected, object message) : Question(expected)
{
    public string Id => id;

    public override bool IsKept => true;

    /// <summary>The name of the type that a caller in another process asked for.</summary>
    public string? Asked { get; init; }

    /// <summary>Its <see cref="FirstMessage"/>, if the kind keeps those.</summary>
    public string? Message { get; set; }

    /// <summary>The reply as it is stored, under the widest type that a later caller is known to ask for. Null if it cannot be, and was not asked for.</summary>
    public Payload? PayloadOf(ReplyEffect reply, PayloadCodec codec)
    {
        var type = new[] { Expected, StoredReplies.TypeNamed(Asked, reply.Value), Array.Find(message.GetType().GetInterfaces(), IsDeclaration)?.GenericTypeArguments[0], reply.DeclaredType }
            .FirstOrDefault(type => type is not null && type != typeof(object) && Fits(reply.Value, type)) ?? reply.Value?.GetType() ?? typeof(object);
        return Expected is null ? codec.TryWrite(reply.Value, type) : codec.Write(reply.Value, type);
    }

    private static bool IsDeclaration(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IRepliesWith<>);
}
