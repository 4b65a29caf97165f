using System.Collections.Immutable;

namespace Ferp.Tests.Exploring.Protocols;

/// <summary>A register on three replicas, read by majorities. A reader does not write back what it read, so its next read may be older.</summary>
internal sealed class QuorumReadGoesBack(bool mended) : Protocol
{
    private static readonly int[] Replicas = [0, 1, 2];

    public override int Shortest => 11;

    public override ImmutableArray<object> Nodes => [0, 0, 0, "writer", new Reader()];

    public override IEnumerable<(int Node, object Body)> Start => [(3, new Begin()), (4, new Begin())];

    public override object Receive(object node, int from, object body, Wire wire) => (node, body) switch
    {
        ("writer", Begin) => wire.Send(node, new Exchange(0, 1), Replicas),
        (int version, Exchange ask) => ask.Round == 0 ? Math.Max(version, ask.Version) : wire.Send(Math.Max(version, ask.Version), ask with { Version = Math.Max(version, ask.Version) }, from),
        (Reader r, Begin) => NextRound(r, 0, wire),
        (Reader { Answers: < 2 } r, Exchange answer) when answer.Round == r.Round =>
            Heard(r with { Answers = r.Answers + 1, Newest = WritesBack(r) ? r.Newest : Math.Max(r.Newest, answer.Version) }, wire),
        _ => node,
    };

    public override bool IsSafe(ImmutableArray<object> nodes) => nodes[4] is not Reader { First: 1, Second: 0 };

    private static object NextRound(Reader r, int writesBack, Wire wire) => wire.Send(r with { Round = r.Round + 1, Answers = 0, Newest = writesBack }, new Exchange(r.Round + 1, writesBack), Replicas);

    private bool WritesBack(Reader r) => mended && r.Round % 2 == 0;

    private object Heard(Reader r, Wire wire) => r.Answers < 2 ? r
        : mended && !WritesBack(r) ? NextRound(r, r.Newest, wire)
        : r.First is null ? NextRound(r with { First = r.Newest }, 0, wire)
        : r with { Second = r.Newest };

    private sealed record Begin;

    /// <summary>Gives a replica a version and, in a reader's round, asks for its own.</summary>
    private sealed record Exchange(int Round, int Version);

    private sealed record Reader(int Round = 0, int Answers = 0, int Newest = 0, int? First = null, int? Second = null);
}
