namespace Ferp.Tests.Exploring.Planted;

/// <summary>The backoff of a dropped link outlives a disconnect, and dials beside the user's own new connection.</summary>
internal sealed class StaleReconnectTimer(bool mended) : PlantedApp<StaleReconnectTimer.Link>
{
    internal enum Phase { Off, Dialling, Online, Waiting }

    public override int Shortest => 6;

    public override Explorer<Link> Explorer => new App<Link>(new Link(Phase.Off)) { Subscribe = Subscribe }.Explore()
        .Dispatch(Connect)
        .Dispatch(Disconnect)
        .Emit(Gen.Choose(0, 100))
        .MayFail<Packets>()
        .MayEnd<Packets>()
        .Always("one dial at a time", (_, world) => world.InFlight<Dial>().Count <= 1);

    private static (Link, Eff) Connect(Link s) => s.Phase is Phase.Off ? Redial(s) : (s, Effects.None);

    private static (Link, Eff) Redial(Link s) =>
        s.Phase is Phase.Online ? (s, Effects.None) : (s with { Phase = Phase.Dialling }, new Dial().Map(_ => Act(Answered)).Cancellable("dial"));

    private static (Link, Eff) Answered(Link s) => (s with { Phase = Phase.Online }, Effects.None);

    private static (Link, Eff) Dropped(Link s) => (s with { Phase = Phase.Waiting }, Effects.Delay(Seconds(4), Act(Redial)).Cancellable("backoff"));

    private static Func<Link, (Link, Eff)> Heard(int packet) => s => (s with { Last = packet }, Effects.None);

    private static IEnumerable<Sub?> Subscribe(Link s) => s.Phase is not Phase.Online ? [] :
    [
        Subscriptions.From<int, Link>(new Packets(), Heard).OnEnd(Act(Dropped)).OnError(_ => Act(Dropped)),
        Subscriptions.Every(Seconds(1), new Heartbeat()),
    ];

    private (Link, Eff) Disconnect(Link s) => (new(Phase.Off), Effects.Batch(Effects.Cancel("dial"), mended ? Effects.Cancel("backoff") : Effects.None));

    internal sealed record Link(Phase Phase, int Last = 0);

    private sealed record Dial : Request<Unit>;

    private sealed record Heartbeat : Request<Unit>;

    private sealed record Packets : Feed<int>;
}
