namespace Ferp.Testing;

/// <summary>Whoever sent a store something, and what they have heard.</summary>
internal sealed class Caller : Question, IHashed
{
    private readonly World world;

    public Caller(World world, object? message, string? id = null)
        : base(null) =>
        (this.world, Message, Id, OnReply) = (world, message, id, static caller => ((Caller)caller).Hear(caller.Reply));

    public object? Message { get; }

    /// <summary>The id that a key knows a repeat of the message by.</summary>
    public string? Id { get; }

    /// <summary>The message from another key, or from the outbox, that this is the sender of. Such a sender hears nothing.</summary>
    public Delivery? Told { get; init; }

    /// <summary>Whether it has been told that its message was applied.</summary>
    public bool HasSucceeded { get; private set; }

    /// <summary>The callers that have sent its id again, and wait for the same reply.</summary>
    public List<Caller> Repeats => field ??= [];

    public override bool IsKept => Id is not null;

    public void Succeed()
    {
        HasSucceeded = true;
        if (Told is null)
        {
            world.Note(History.Acknowledged, Message);
        }
    }

    public void Hear(object? reply)
    {
        world.Note(History.Replied, new Replied(Message, reply));
        Repeats.ForEach(repeat => repeat.Hear(reply));
    }

    public void AddTo(StateHasher hasher)
    {
        hasher.Add(Id);
        hasher.Add(hasher.Session.Reads(History.Replied) ? (Message, HasReply, Repeats.ToArray()) : null);
    }
}

internal sealed record Replied(object? Message, object? Reply) : IHashed
{
    public void AddTo(StateHasher hasher) => hasher.Add((Message, Reply));
}

/// <summary>A caller's turn, which tells the caller if it was applied. A message to a key is all or nothing.</summary>
internal sealed class CallerTurn : DispatchTurn, IHashed
{
    private bool hasAnswered;

    public CallerTurn(Caller caller, Eff effect, bool isAllOrNothing)
        : base(effect) => (Caller, Question, IsAllOrNothing) = (caller, caller.Told is null ? caller : null, isAllOrNothing);

    public Caller Caller { get; }

    public override bool IsAllOrNothing { get; }

    /// <summary>Whether its first commit has been made.</summary>
    public bool IsStored { get; set; }

    public override void Stepped(TurnLoop loop, Exception? failure)
    {
        hasAnswered |= failure is not null && (AwaitsOwnStep || (IsAllOrNothing && Script?.Failure is not null));
        base.Stepped(loop, failure);
    }

    public override void End(TurnLoop loop)
    {
        if (!hasAnswered)
        {
            hasAnswered = true;
            Caller.Succeed();
        }

        base.End(loop);
    }

    // Only a turn that waits for storage is still there to be hashed.
    public void AddTo(StateHasher hasher) => hasher.Add((Caller, Caller.Message, Remainder, hasAnswered, IsStored));
}
