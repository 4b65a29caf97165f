namespace Ferp.Persistence;

internal enum KeyActivity
{
    /// <summary>It has work in flight, which will end.</summary>
    Busy,

    /// <summary>Nothing is running but deadlines that are not due, so it may leave memory.</summary>
    AtRest,

    /// <summary>It lists another subscription, which lasts as long as the state says.</summary>
    Held,
}

/// <summary>Every key that may be in memory is held there by a subscription.</summary>
internal sealed class NoRoomException(string message) : InvalidOperationException(message);

/// <summary>A key in memory, with its types hidden. Its properties belong to <see cref="ActiveKeys"/>, under that one's lock.</summary>
internal abstract class ActiveKey(KeyName name)
{
    public KeyName Name => name;

    /// <summary>How many callers are using it.</summary>
    public int Callers { get; set; }

    public Queue<TaskCompletionSource>? Waiting { get; set; }

    public KeyActivity Activity { get; set; }

    public LinkedListNode<ActiveKey>? IdleSeat { get; set; }

    public bool IsUsedAgain { get; set; }

    public long IdleSince { get; set; }

    /// <summary>Set while it is being deleted. Callers wait for that, and then load it afresh.</summary>
    public TaskCompletionSource? Leaving { get; set; }

    public bool HasLeft { get; set; }

    /// <summary>Takes it out of memory if it is still at rest, inside a turn of its own.</summary>
    public abstract void Evict();

    /// <summary>Stops its subscriptions and gives its effects their grace, while it still takes calls.</summary>
    public abstract Task WindDownAsync(CancellationToken outOfTime);

    public abstract Task StopAsync(bool cancelsEffects, CancellationToken outOfTime);
}
