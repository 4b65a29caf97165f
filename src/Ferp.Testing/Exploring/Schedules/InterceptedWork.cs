namespace Ferp.Testing;

/// <summary>Something that the store has started and the explorer decides about: a request, a timer, a source or a queued turn.</summary>
internal sealed class InterceptedWork(object? subject, ChildPath? place)
{
    /// <summary>The effect or the <see cref="Sub"/>, or null for the timer that restarts a failed source.</summary>
    public object? Subject => subject;

    public ChildPath? Place => place;

    public long Birth { get; set; }

    public int Ordinal { get; set; }

    /// <summary>How many things the store had started before it.</summary>
    public int Serial { get; set; }

    public int Tag { get; set; }

    public WorkInfo? WorkInfo { get; set; }

    public PendingEffect? Wait { get; set; }

    public SourceRun? Source { get; set; }

    public VirtualTimer? Timer { get; set; }

    /// <summary>The cleanup of an overdue deadline, once it has been started.</summary>
    public IDisposable? Cleanup { get; private set; }

    /// <summary>Which try it is, if it is a request from the outbox.</summary>
    public OutboxDelivery? Delivery { get; set; }

    /// <summary>Whether it is a request that may not fail, or a time limit that may not be reached.</summary>
    public bool IsSpared { get; set; }

    public bool IsServed { get; set; }

    public object? Answer { get; set; }

    /// <summary>What the function that serves it threw, in place of an answer.</summary>
    public Exception? Refusal { get; set; }

    /// <summary>Whether the store has stopped listening to it.</summary>
    public bool IsDropped => Wait is { IsCancelled: true } || Source is { IsStopped: true };

    public void StartOverdue()
    {
        try
        {
            Cleanup = (IDisposable?)Source!.Sub.Start(Source);
        }
        catch (InvalidOperationException nameIsTaken)
        {
            Source!.Fail(nameIsTaken);
        }
    }

    public Move For(MoveKind kind, int rule = 0) => new(kind) { Rule = rule, Birth = Birth, Ordinal = Ordinal, Tag = Tag };

    public override string ToString() => (subject is null ? "The wait to restart a failed subscription" : Show.Work(subject)) + Show.In(place);
}
