namespace Ferp.Tests.Exploring.Planted;

/// <summary>A snapshot is read, a change arrives by the feed, and then the older snapshot arrives.</summary>
internal sealed class SnapshotOvertaken(bool mended) : PlantedApp<SnapshotOvertaken.Quote>
{
    public override int Shortest => 3;

    public override Explorer<Quote> Explorer =>
        new App<Quote>(new(0), Act(Reload)) { Subscribe = _ => [Subscriptions.From<Quote, Quote>(new Changes(), Changed)] }.Explore()
            .Dispatch(Reload)
            .Emit((Changes _, World world) => Gen.Constant(new Quote(++world.Fake<Exchange>().Version)))
            .Answer((Snapshot _, World world) => new Quote(world.Fake<Exchange>().Version))
            .WhenQuiet("the quote is the newest", (s, world) => s.Version == world.Fake<Exchange>().Version);

    private static Func<Quote, (Quote, Eff)> Changed(Quote quote) => _ => (quote, Effects.None);

    private (Quote, Eff) Reload(Quote s) => (s, new Snapshot().Map(quote => Act(Loaded(quote))).Latest("snapshot"));

    private Func<Quote, (Quote, Eff)> Loaded(Quote quote) => s => (mended && quote.Version < s.Version ? s : quote, Effects.None);

    internal sealed record Quote(int Version);

    private sealed record Snapshot : Request<Quote>;

    private sealed record Changes : Feed<Quote>;

    private sealed class Exchange
    {
        public int Version { get; set; }
    }
}
