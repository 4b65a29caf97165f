using System.Collections.Immutable;

namespace Ferp.Tests.Exploring.Protocols;

/// <summary>
/// A look-aside cache gives whoever misses a lease to fill it, and a delete ends the lease. It checks that a fill finds some lease, and not that it
/// is the filler's own, so a slow reader puts an old value in under another's lease, after the writer has been told that all is done.
/// </summary>
internal sealed class CacheLeaseOutlivesDelete(bool mended) : Protocol
{
    private const int Database = 0;
    private const int Cache = 1;

    public override int Shortest => 13;

    public override ImmutableArray<object> Nodes => [1, new Entry(), new Reader(), new Reader(), new Writer()];

    public override IEnumerable<(int Node, object Body)> Start => [(2, new Begin()), (3, new Begin()), (4, new Begin())];

    public override object Receive(object node, int from, object body, Wire wire) => (node, body) switch
    {
        (Reader r, Begin) => wire.Send(r, new Get(), Cache),
        (Reader, Miss(var lease)) => wire.Send(new Reader(lease), new Get(), Database),
        (Reader r, Row(var value)) => wire.Send(r, new Fill(r.Lease, value), Cache),
        (Writer w, Begin) => wire.Send(w, new Row(2), Database),
        (Writer w, Done) => from == Database ? wire.Send(w, new Delete(), Cache) : new Writer(IsDone: true),
        (int value, Get) => wire.Send(value, new Row(value), from),
        (int, Row(var value)) => wire.Send(value, new Done(), from),
        (Entry { Value: 0, Lease: 0 } e, Get) => wire.Send(new Entry(0, e.Issued + 1, e.Issued + 1), new Miss(e.Issued + 1), from),
        (Entry { Lease: > 0 } e, Fill fill) when fill.Lease == e.Lease || !mended => new Entry(fill.Value, 0, e.Issued),
        (Entry e, Delete) => wire.Send(new Entry(0, 0, e.Issued), new Done(), from),
        _ => node,
    };

    public override bool IsSafe(ImmutableArray<object> nodes) => !(nodes[4] is Writer { IsDone: true } && nodes[Cache] is Entry { Value: 1 });

    private sealed record Begin;

    private sealed record Get;

    private sealed record Miss(int Lease);

    private sealed record Row(int Value);

    private sealed record Fill(int Lease, int Value);

    private sealed record Delete;

    private sealed record Done;

    private sealed record Entry(int Value = 0, int Lease = 0, int Issued = 0);

    private sealed record Reader(int Lease = 0);

    private sealed record Writer(bool IsDone = false);
}
