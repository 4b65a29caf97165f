namespace Ferp.Tests.Properties.Model;

/// <summary>A watcher that keeps what it sees.</summary>
internal sealed class Notes(bool timed = true, bool enabled = true) : StoreWatcher
{
    public List<Occurrence> Seen { get; } = [];

    public List<Occurrence?> FaultedIn { get; } = [];

    public Action<Occurrence>? Began { get; init; }

    public Action<Occurrence>? Ended { get; init; }

    public override bool IsEnabled => enabled;

    public override bool NeedsTimes => timed;

    public override void OnBegan(Occurrence occurrence)
    {
        Seen.Add(occurrence);
        Began?.Invoke(occurrence);
    }

    public override void OnEnded(Occurrence occurrence) => Ended?.Invoke(occurrence);

    public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) => FaultedIn.Add(during);
}
