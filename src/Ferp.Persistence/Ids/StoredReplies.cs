namespace Ferp.Persistence;

/// <summary>Replies as JSON: those that are kept for an id, and those for a caller in another process.</summary>
internal static class StoredReplies
{
    public static string NameOf(Type asked) => $"{Nullable.GetUnderlyingType(asked) ?? asked}";

    /// <summary>A name from another process is only looked up among the types that the reply is, so it never loads one.</summary>
    public static Type? TypeNamed(string? name, object? reply)
    {
        for (var type = name is null ? null : reply?.GetType(); type is not null; type = type.BaseType)
        {
            if (NameOf(type) == name)
            {
                return type;
            }
        }

        return name is null ? null : reply?.GetType().GetInterfaces().FirstOrDefault(type => NameOf(type) == name);
    }

    /// <summary>The question for a caller in another process, which names the type that it wants.</summary>
    public static Question QuestionOf(object message, string? id, string asked) => id is null ? new Question(typeof(object)) : new KeptQuestion(id, typeof(object), message) { Asked = asked };

    /// <summary>The reply to such a question, once its caller has been released.</summary>
    public static Payload Write(PayloadCodec codec, Question question, object message, string asked)
    {
        var reply = question.Take<object?>(Effects.Send(message));
        try
        {
            return codec.Write(reply, TypeNamed(asked, reply) ?? reply?.GetType() ?? typeof(object));
        }
        catch (UnstorableException refusal)
        {
            throw new ReplyException($"'{Names.Of(message)}' was applied, and its reply cannot be sent to the caller. {refusal.Message}", refusal);
        }
    }

    public static TReply Read<TReply>(PayloadCodec codec, Payload stored, object message)
    {
        try
        {
            // A null has no type to go by.
            object? reply = null;
            return (stored is { Type: nameof(Object), Json: "null" } || codec.TryRead(stored, typeof(TReply), out reply)) && Question.Fits(reply, typeof(TReply))
                ? (TReply)reply!
                : throw Question.Mismatch(Effects.Send(message), stored.Json == "null" && reply is null ? "null" : $"of type {Names.OfKey(stored.Type)}", typeof(TReply));
        }
        catch (StorageException unreadable)
        {
            // A StorageException would ask the caller to send the message again.
            throw new ReplyException($"'{Names.Of(message)}' has been applied, and its reply cannot be read. {unreadable.Message}", unreadable);
        }
    }

    public static ReplyException NoneFor(string id) => new(
        $"A message with the id '{Names.OfKey(id)}' has been applied, and no reply to it is stored: it has given none that could be, or the process stopped first. Read the key's state instead.");

    public static ArgumentException NotAsObject(string which, string argument) => new(
        $"A reply that {which} could not be read back as object, so the message was not sent. Give the replies one type, such as a base record or an Either, and ask for that.", argument);
}
