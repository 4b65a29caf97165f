namespace Ferp.Tests.Exploring.Planted;

/// <summary>The acknowledgement of one batch clears the lines that were logged while it was on its way.</summary>
internal sealed class AckClearsOutbox(bool mended) : PlantedApp<AckClearsOutbox.Log>
{
    public override int Shortest => 3;

    public override Explorer<Log> Explorer => new App<Log>(new Log(Empty, false)) { Subscribe = _ => [Subscriptions.Every<Log>(Seconds(10), Flush)] }.Explore()
        .Dispatch(Gen.Elements("up", "down"), Write)
        .MayFail<Ship>()
        .Eventually("every line is shipped", (_, world) => world.Served<Ship>().Sum(ship => ship.Lines.Count) == world.Count("Write"));

    private static Func<Log, (Log, Eff)> Write(string line) => s => (s with { Lines = s.Lines.Add(line) }, Effects.None);

    private (Log, Eff) Flush(Log s) => s.Shipping || s.Lines.IsEmpty
        ? (s, Effects.None)
        : (s with { Shipping = true }, new Ship(s.Lines).Match(_ => Act(Shipped(s.Lines.Count)), _ => Act(Shipped(0))));

    private Func<Log, (Log, Eff)> Shipped(int count) => s => (new(mended || count == 0 ? s.Lines.Skip(count) : Empty, false), Effects.None);

    internal sealed record Log(Seq<string> Lines, bool Shipping);

    private sealed record Ship(Seq<string> Lines) : Request<Unit>;
}
