namespace Ferp.Tests.Exploring.Planted;

/// <summary>A lease is counted from when its grant arrives, though the server counts from when it gave it.</summary>
internal sealed class LeaseCountedFromAnswer(bool mended) : PlantedApp<LeaseCountedFromAnswer.Node>
{
    private static readonly TimeSpan Term = Seconds(15);

    public override int Shortest => 4;

    public override Explorer<Node> Explorer => new App<Node>(new Node(0, false, false)).Explore()
        .Dispatch(Campaign)
        .Dispatch(Resign)
        .Dispatch(Work)
        .Answer((Acquire _, World world) =>
        {
            world.Fake<Server>().Until = world.Now + Term;
            return unit;
        })
        .MayFail<Acquire>()
        .Always("a leader holds the lease", (s, world) => !s.Leads || world.Now <= world.Fake<Server>().Until);

    private static (Node, Eff) Resign(Node s) => (new(s.Round + 1, false, false), Effects.None);

    private static (Node, Eff) Work(Node s) => (s, s.Leads ? new Write() : Effects.None);

    private static Func<Node, (Node, Eff)> Expired(int round) => s => s.Round == round ? Resign(s) : (s, Effects.None);

    private (Node, Eff) Campaign(Node s) => s.Leads || s.Asking ? (s, Effects.None) : (
        s with { Asking = true },
        Effects.Batch(new Acquire().Match(_ => Act(Granted(s.Round)), _ => Act(Expired(s.Round))), mended ? Effects.Delay(Term, Act(Expired(s.Round))) : Effects.None));

    private Func<Node, (Node, Eff)> Granted(int round) => s =>
        s.Round != round ? (s, Effects.None) : (new(round, false, true), mended ? Effects.None : Effects.Delay(Term, Act(Expired(round))));

    internal sealed record Node(int Round, bool Asking, bool Leads);

    private sealed record Acquire : Request<Unit>;

    private sealed record Write : Request<Unit>;

    private sealed class Server
    {
        public DateTimeOffset Until { get; set; }
    }
}
