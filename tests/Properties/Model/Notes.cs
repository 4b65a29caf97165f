namespace Ferp.Tests.Properties.Model;

/// <summary>A watcher that keeps what it sees.</summary>
internal sealed class Notes(bool timed = true, bool enabled = true) : Watcher
{
    public List<Occurrence> Seen { get; } = [];

    public List<Occurrence?> FaultedIn { get; } = [];

    public Action<Occurrence>? OnBegan { get; init; }

    public Action<Occurrence>? OnEnded { get; init; }

    public override bool Enabled => enabled;

    public override bool Timed => timed;

    public override void Began(Occurrence occurrence)
    {
        Seen.Add(occurrence);
        OnBegan?.Invoke(occurrence);
    }

    public override void Ended(Occurrence occurrence) => OnEnded?.Invoke(occurrence);

    public override void Faulted(Loop store, Fault fault, Occurrence? during) => FaultedIn.Add(during);
}
