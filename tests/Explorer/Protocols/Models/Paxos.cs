using System.Collections.Immutable;

namespace Ferp.Tests.Exploring.Protocols;

/// <summary>Paxos for one value, with three acceptors. Two values must never both be chosen.</summary>
internal abstract class Paxos(int proposers) : Protocol
{
    private const int Values = 4;

    private static readonly int[] Acceptors = [0, 1, 2];

    public override ImmutableArray<object> Nodes => [new Acceptor(), new Acceptor(), new Acceptor(), .. Enumerable.Range(1, proposers).Select(value => new Proposer(value))];

    public override IEnumerable<(int Node, object Body)> Start => Enumerable.Range(1, proposers).Select(ballot => (2 + ballot, (object)new Begin(ballot)));

    protected virtual bool TakesLastPromise => false;

    protected virtual bool ForgetsPromise => false;

    protected virtual bool AcceptLeavesPromise => false;

    protected virtual bool CountsOldPromises => false;

    public override object Receive(object node, int from, object body, Wire wire) => (node, body) switch
    {
        (Proposer p, Begin(var ballot)) when ballot > p.Ballot => wire.Send(new Proposer(p.Own, ballot), new Prepare(ballot), Acceptors),
        (Proposer p, Promise promise) when (promise.Ballot == p.Ballot || CountsOldPromises) && Count(p.Promises) < 2 => Promised(p, from, promise, wire),
        (Acceptor a, Prepare(var ballot)) when ballot > a.Promised => wire.Send(a with { Promised = ballot }, new Promise(ballot, a.Ballot, a.Value), from),
        (Acceptor a, Accept(var ballot, var value)) when ballot >= a.Promised =>
            new Acceptor(AcceptLeavesPromise ? a.Promised : ballot, ballot, value, a.Votes | (1 << ((ballot * Values) + value))),
        (Acceptor a, Reboot) when ForgetsPromise => a with { Promised = a.Ballot },
        _ => node,
    };

    public override bool IsSafe(ImmutableArray<object> nodes)
    {
        var (a, b, c) = (((Acceptor)nodes[0]).Votes, ((Acceptor)nodes[1]).Votes, ((Acceptor)nodes[2]).Votes);
        var values = 0;
        for (var chosen = (a & b) | (a & c) | (b & c); chosen != 0; chosen >>= Values)
        {
            values |= chosen & ((1 << Values) - 1);
        }

        return Count(values) <= 1;
    }

    private object Promised(Proposer p, int from, Promise promise, Wire wire)
    {
        p = (promise.Accepted > p.Highest || TakesLastPromise ? p with { Highest = promise.Accepted, Value = promise.Value } : p) with { Promises = p.Promises | (1 << from) };
        return Count(p.Promises) == 2 ? wire.Send(p, new Accept(p.Ballot, p.Highest > 0 ? p.Value : p.Own), Acceptors) : p;
    }

    protected sealed record Begin(int Ballot);

    protected sealed record Reboot;

    private sealed record Prepare(int Ballot);

    private sealed record Promise(int Ballot, int Accepted, int Value);

    private sealed record Accept(int Ballot, int Value);

    private sealed record Proposer(int Own, int Ballot = 0, int Promises = 0, int Highest = 0, int Value = 0);

    /// <summary><c>Votes</c> has a bit for each ballot and value that it has ever accepted. Only the rule reads it.</summary>
    private sealed record Acceptor(int Promised = 0, int Ballot = 0, int Value = 0, int Votes = 0);
}

/// <summary>A proposer takes its value from the last promise, and not from the highest.</summary>
internal sealed class PaxosLastPromise(bool mended) : Paxos(proposers: 2)
{
    public override int Shortest => 14;

    protected override bool TakesLastPromise => !mended;
}

/// <summary>An acceptor does not write its promise to disk.</summary>
internal sealed class PaxosForgottenPromise(bool mended) : Paxos(proposers: 2)
{
    public override int Shortest => 15;

    public override IEnumerable<(int Node, object Body)> Start => base.Start.Append((1, new Reboot()));

    protected override bool ForgetsPromise => !mended;
}

/// <summary>A proposer that tries again counts a promise that was made to its earlier ballot.</summary>
internal sealed class PaxosOldPromise(bool mended) : Paxos(proposers: 2)
{
    public override int Shortest => 15;

    public override IEnumerable<(int Node, object Body)> Start => base.Start.Append((3, new Begin(3)));

    protected override bool CountsOldPromises => !mended;
}

/// <summary>Accepting a ballot does not count as promising it, so an older one can replace it.</summary>
internal sealed class PaxosAcceptIsNoPromise(bool mended) : Paxos(proposers: 3)
{
    public override int Shortest => 20;

    protected override bool AcceptLeavesPromise => !mended;
}
