namespace Ferp.Testing;

/// <summary>A timer that the host sets, and not a store.</summary>
/// <param name="Text">What a story calls it.</param>
/// <param name="About">The work that it acts on.</param>
internal sealed record Chore(string Text, IHashed? About = null) : IHashed
{
    public static readonly Chore StorageRetry = new("The 1 s wait for storage to come back");

    /// <summary>Whether it stands for a deadline of a key that is not in memory.</summary>
    public bool WakesKey { get; init; }

    public void AddTo(StateHasher hasher) => hasher.Add((Text, About));
}

/// <summary>A message on its way to the app.</summary>
/// <param name="Message">What the properties see of it.</param>
/// <param name="Effect">What it runs.</param>
internal sealed record Delivery(object? Message, Eff Effect) : IHashed
{
    public string? Id { get; init; }

    /// <summary>The key that told it, or whose outbox it is an answer from. Storage holds such a message, and hands it over exactly once.</summary>
    public SimulatedKey? From { get; init; }

    public bool IsAnswer { get; init; }

    /// <summary>Whether the commit that takes it out of storage has been made.</summary>
    public bool IsStored { get; set; }

    /// <summary>How many more copies of it there may be.</summary>
    public int Repeats { get; set; }

    public bool MayDrop { get; set; }

    public void AddTo(StateHasher hasher) => hasher.Add((Effect, Id, From, Repeats, MayDrop));

    public override string ToString() => $"{Show.Sent(Effect)}{(Id is null ? "" : $" with the id \"{Id}\"")}";
}

/// <summary>Something that has been started and that the explorer decides about: a request, a timer, a source, a message or a queued turn.</summary>
internal sealed class InterceptedWork(object? subject, ChildPath? place, TurnLoop? store) : IHashed
{
    private const int Glance = 32;

    private ulong print;

    /// <summary>The effect, the <see cref="Sub"/>, the <see cref="Chore"/> or the <see cref="Testing.Delivery"/>, or null for the timer that restarts a failed source.</summary>
    public object? Subject => subject;

    public ChildPath? Place => place;

    /// <summary>The store that started it, if one did.</summary>
    public TurnLoop? Store => store;

    public long Birth { get; set; }

    public int Ordinal { get; set; }

    /// <summary>How many things had been started before it.</summary>
    public int Serial { get; set; }

    public int Tag { get; set; }

    public WorkInfo? WorkInfo { get; set; }

    public PendingEffect? Wait { get; set; }

    /// <summary>What waits for it, if it is a request from a key's outbox.</summary>
    public OwedWork? Owed { get; set; }

    public SourceRun? Source { get; set; }

    public VirtualTimer? Timer { get; set; }

    /// <summary>How long its timer was set for.</summary>
    public TimeSpan Length { get; set; }

    /// <summary>How long its timer is due after the input or the answer that it comes of, and how many timers that takes, each set when the last fired.</summary>
    public (TimeSpan Time, int Links)? Lead { get; set; }

    /// <summary>Equal for all that must keep their order, and null if it may pass any other.</summary>
    public object? Lane { get; set; }

    /// <summary>The cleanup of an overdue deadline, once it has been started.</summary>
    public IDisposable? Cleanup { get; private set; }

    /// <summary>Which try it is, if it is a request from the outbox.</summary>
    public OutboxDelivery? Delivery { get; set; }

    /// <summary>Whether it is a request that may not fail, or a time limit that may not be reached.</summary>
    public bool IsSpared { get; set; }

    public bool IsServed { get; set; }

    /// <summary>Whether it is a request that has been left by other means than cancelling: a crash, or a failure that came before its serving.</summary>
    public bool IsGivenUp { get; set; }

    public object? Answer { get; set; }

    /// <summary>What the function that serves it threw, in place of an answer.</summary>
    public Exception? Refusal { get; set; }

    /// <summary>Whether the store has stopped listening to it.</summary>
    public bool IsDropped => IsGivenUp || Wait is { IsCancelled: true } || Source is { IsStopped: true };

    /// <summary>A rough hash of its value, which tells most requests and messages of one name apart.</summary>
    public ulong Print => print != 0 ? print : print = SeededRandom.Mix((ulong)Tag, subject switch
    {
        Testing.Delivery message => Fingerprint.Of(message.Effect, Glance).Exact,
        IRequest => Fingerprint.Of(subject, Glance).Exact,
        _ => 0,
    });

    public void Succeed()
    {
        Wait?.Succeed(Answer);
        Owed?.Succeed(Answer);
    }

    public void Fail(Exception failure)
    {
        Wait?.Fail(failure);
        Owed?.Fail(failure);
    }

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

    public void AddTo(StateHasher hasher)
    {
        hasher.Add((subject, Lane, hasher.Session.ServesFromWorld ? Delivery : null));
        if (!IsDropped)
        {
            hasher.Add((store?.Options.Key, store?.Options.Name, Wait, Owed, Source));
            hasher.Add((IsSpared, IsServed, Answer, Refusal, Length, Timer?.Repeats));
        }
    }

    public override string ToString() =>
        (subject is null ? "The wait to restart a failed subscription" : Show.Work(subject)) + Show.In(place) + (Owed is null ? Show.Of(store) : $" of {Owed.From}");
}
