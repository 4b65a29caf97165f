namespace Ferp.Testing;

/// <summary>The lists that a run fills as it goes. A search hands those of a run that passed to the next, since making them is much of a short run's cost.</summary>
internal sealed class RunLog
{
    public List<PlayedMove> Played { get; } = new(32);

    public List<JournalEntry> Journal { get; } = new(32);

    public List<(History List, object? Item)> History { get; } = new(32);

    public RunLog Cleared()
    {
        Played.Clear();
        Journal.Clear();
        History.Clear();
        return this;
    }
}
