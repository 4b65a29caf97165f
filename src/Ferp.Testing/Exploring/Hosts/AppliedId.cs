namespace Ferp.Testing;

/// <summary>What a key keeps for an id that it has applied.</summary>
/// <param name="first">The caller whose message it was.</param>
/// <param name="keepsMessage">Whether its kind refuses the id with any other message.</param>
internal sealed class AppliedId(Caller first, bool keepsMessage) : IHashed
{
    /// <summary>The first message, if that is kept.</summary>
    public object? Message => keepsMessage ? first.Message : null;

    /// <summary>The first reply, once that is stored.</summary>
    public Replied? Reply { get; set; }

    /// <summary>Gives a repeat the first reply, now or when it comes. After a crash, one that is still to come never does.</summary>
    public void Answer(Caller repeat)
    {
        repeat.Succeed();
        if (Reply is null)
        {
            first.Repeats.Add(repeat);
        }
        else
        {
            repeat.Hear(Reply.Reply);
        }
    }

    public void AddTo(StateHasher hasher) => hasher.Add((Reply, Message));
}
