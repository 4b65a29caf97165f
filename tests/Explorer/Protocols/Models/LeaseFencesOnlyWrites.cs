using System.Collections.Immutable;

namespace Ferp.Tests.Exploring.Protocols;

/// <summary>
/// Two clients each add one to a counter, under a lease that may lapse. Storage refuses a token older than the last that wrote, but a
/// read does not count, so the old holder can write between the new one's read and its write.
/// </summary>
internal sealed class LeaseFencesOnlyWrites(bool mended) : Protocol
{
    private const int Locks = 0;
    private const int Storage = 1;

    public override int Shortest => 15;

    public override ImmutableArray<object> Nodes => [new Lock(), new Counter(), new Client(), new Client()];

    public override IEnumerable<(int Node, object Body)> Start => [(2, new Begin()), (3, new Begin())];

    public override object Receive(object node, int from, object body, Wire wire) => (node, body) switch
    {
        (Client c, Begin) => wire.Send(c, new Acquire(), Locks),
        (Client c, Granted(var token)) => wire.Send(c with { Token = token }, new Read(token), Storage),
        (Client c, Value(var count)) => wire.Send(c, new Write(c.Token, count + 1), Storage),
        (Client c, Written) => wire.Send(c with { HasAdded = true }, new Ended(c.Token), Locks),
        (Lock { IsHeld: true } l, Acquire) => l with { Waiting = from },
        (Lock l, Acquire) => Grant(l, from, wire),
        (Lock { IsHeld: true } l, Ended(var token)) when token == l.Token => l.Waiting is { } next ? Grant(l, next, wire) : l with { IsHeld = false },
        (Counter s, Read(var token)) => wire.Send(mended ? s with { Fence = Math.Max(token, s.Fence) } : s, new Value(s.Count), from),
        (Counter s, Write(var token, var count)) when token >= s.Fence => wire.Send(new Counter(count, token), new Written(), from),
        _ => node,
    };

    public override bool IsSafe(ImmutableArray<object> nodes) => nodes.Count(node => node is Client { HasAdded: true }) <= ((Counter)nodes[Storage]).Count;

    /// <summary>The lease's lapse is a message to the lock service from itself.</summary>
    private static object Grant(Lock l, int client, Wire wire) => wire.Send(wire.Send(new Lock(l.Token + 1, IsHeld: true), new Granted(l.Token + 1), client), new Ended(l.Token + 1), Locks);

    private sealed record Begin;

    private sealed record Acquire;

    private sealed record Granted(int Token);

    private sealed record Ended(int Token);

    private sealed record Read(int Token);

    private sealed record Value(int Count);

    private sealed record Write(int Token, int Count);

    private sealed record Written;

    private sealed record Lock(int Token = 0, bool IsHeld = false, int? Waiting = null);

    private sealed record Counter(int Count = 0, int Fence = 0);

    private sealed record Client(int Token = 0, bool HasAdded = false);
}
