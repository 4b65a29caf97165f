namespace Ferp.Functional;

/// <summary>A caller's wish for a reply. It goes with all the work that follows from the caller's turn.</summary>
/// <param name="expected">The type that was asked for, or null if a reply is only to be kept for a later caller.</param>
internal class Question(Type? expected)
{
    public Type? Expected => expected;

    /// <summary>Whether the reply is stored, for a caller who sends the same id again.</summary>
    public virtual bool IsKept => false;

    /// <summary>The caller, if it waits for the reply.</summary>
    public WaitingCaller? Waiter { get; set; }

    /// <summary>Told of the reply, inside its turn.</summary>
    public Action<Question>? OnReply { get; init; }

    public bool HasReply { get; private set; }

    public object? Reply { get; private set; }

    /// <summary>The first fault on the way, which is the likely reason if no reply comes.</summary>
    public Exception? Fault { get; set; }

    public static bool Fits(object? reply, Type type) => reply is null ? !type.IsValueType || Nullable.GetUnderlyingType(type) is not null : type.IsInstanceOfType(reply);

    public static ReplyException Mismatch(object asked, string given, Type expected) => new(
        $"'{Names.Of(asked)}' was applied, and its reply is {given}, but the caller asked for {Names.Of(expected)}. Ask for the type that Effects.Reply is given.");

    public void Answer(TurnLoop loop, object? reply)
    {
        if (!HasReply)
        {
            (HasReply, Reply) = (true, reply);
            OnReply?.Invoke(this);
            Waiter?.Release(loop);
        }
    }

    public void Fail(TurnLoop loop, Exception exception)
    {
        if (!HasReply)
        {
            Waiter?.Fail(exception);
            Waiter?.Release(loop);
        }
    }

    /// <summary>The reply, once the caller has been released, or else why there is none.</summary>
    public TReply Take<TReply>(object asked) =>
        !HasReply ? throw new ReplyException(
            $"'{Names.Of(asked)}' was applied, and all that followed from it has ended with no reply. " + (Fault is null
                ? "Return Effects.Reply on every path. A subscription, a job or an outbox cannot reply, and cancelled work does not."
                : $"This failed on the way: {Fault.Message}"),
            Fault)
        : Fits(Reply, typeof(TReply)) ? (TReply)Reply!
        : throw Mismatch(asked, Reply is null ? "null" : $"of type {Names.Of(Reply.GetType())}", typeof(TReply));
}
