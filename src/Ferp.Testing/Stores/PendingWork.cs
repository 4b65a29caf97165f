namespace Ferp.Testing;

/// <summary>Something that a store has started and that has not ended: a request, deferred work, a delay or a subscription's source.</summary>
internal sealed class PendingWork(PendingEffect? wait, SourceRun? source) : IAsyncDisposable
{
    private object? cleanup;

    public PendingEffect? Wait => wait;

    public SourceRun? Source => source;

    /// <summary>Whether its own code is running, so that the test does not decide how it ends.</summary>
    public bool IsReal { get; private set; }

    /// <summary>Whether a source has ended or failed because the test said so.</summary>
    public bool HasEnded { get; set; }

    /// <summary>Whether it is a request that has come from the outbox.</summary>
    public bool IsOwed { get; } = wait is { Kind: PendingKind.Request } && OutboxDelivery.Current is not null;

    public bool IsDelay => wait is { Kind: PendingKind.Delay };

    /// <summary>Whether it may be heard from without the test doing anything.</summary>
    public bool IsUnderWay => IsReal && !IsDelay && source?.Sub is not (TimerSub or JobSub);

    public object Subject => wait?.Effect ?? (object)source!.Sub;

    public string Name => Names.Of(Subject);

    /// <summary>What a test names it by, apart from its name: a request, a feed or a source's argument.</summary>
    public object? Value => FSharpWrappers.Open(source is null ? Subject : source.Sub.Argument);

    /// <summary>Starts its own code. Call it inside a turn.</summary>
    public void Run()
    {
        IsReal = true;
        try
        {
            wait?.Run();
            cleanup = source?.Sub.Start(source);
        }
        catch (Exception exception)
        {
            Fail(exception);
        }
    }

    public void Fail(Exception exception)
    {
        wait?.Fail(exception);
        source?.Fail(exception);
    }

    /// <summary>Whether a test means this by a name, a request, a feed, an argument or a <see cref="Sub"/>.</summary>
    public bool Is(object named) => named switch
    {
        string name when name == Name => true,
        OutboxEffect owed => IsOwed && Is(owed.Request),
        Sub sub => sub.Equals(source?.Sub),
        _ => FSharpWrappers.Open(named) is var value && (Sameness.Unchanged(value, Value) || Difference.None(value, Value)),
    };

    public ValueTask DisposeAsync()
    {
        if (cleanup is IAsyncDisposable later)
        {
            return later.DisposeAsync();
        }

        (cleanup as IDisposable)?.Dispose();
        return default;
    }

    public override string ToString() => Show.Work(IsOwed ? new OutboxEffect(wait!.Effect) : Subject) + Show.In(wait?.Place ?? source?.Place);
}
