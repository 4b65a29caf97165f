using System.Collections.Immutable;

namespace Ferp.Tests.Exploring.Protocols;

/// <summary>Raft's election, among five servers. No term may have two leaders.</summary>
internal abstract class Raft : Protocol
{
    private const int Size = 5;

    public override ImmutableArray<object> Nodes => [.. Enumerable.Repeat(new Server(), Size)];

    public override IEnumerable<(int Node, object Body)> Start => [(0, new Timeout()), (1, new Timeout())];

    protected virtual bool CountsRepeats => false;

    protected virtual bool CountsOldVotes => false;

    protected virtual bool HeartbeatClearsVote => false;

    public override object Receive(object node, int from, object body, Wire wire)
    {
        var (s, others) = ((Server)node, Enumerable.Range(0, Size).Where(other => other != wire.Self).ToArray());
        s = body is Termed { Term: var term } && term > s.Term ? new(term, Led: s.Led) : s;
        return body switch
        {
            Timeout when s.Role is not Role.Leader => wire.Send(new Server(s.Term + 1, wire.Self, Role.Candidate, 1 << wire.Self, 1, s.Led), new Ask(s.Term + 1), others),
            Resend when s.Role is Role.Candidate => wire.Send(s, new Ask(s.Term), others),
            Ask ask when ask.Term == s.Term && (s.VotedFor < 0 || s.VotedFor == from) => wire.Send(s with { VotedFor = from }, new Vote(s.Term), from),
            Vote vote when s.Role is Role.Candidate && (vote.Term == s.Term || CountsOldVotes) && (CountsRepeats || (s.Voters & (1 << from)) == 0) => s.Votes + 1 > Size / 2
                ? wire.Send(s with { Role = Role.Leader, Led = s.Led | (1 << s.Term) }, new Heartbeat(s.Term), others)
                : s with { Voters = s.Voters | (1 << from), Votes = s.Votes + 1 },
            Heartbeat beat when beat.Term == s.Term => s with { Role = Role.Follower, VotedFor = HeartbeatClearsVote ? -1 : s.VotedFor },
            _ => s,
        };
    }

    public override bool IsSafe(ImmutableArray<object> nodes) => (((Server)nodes[0]).Led & ((Server)nodes[1]).Led) == 0;

    private enum Role { Follower, Candidate, Leader }

    protected sealed record Timeout;

    protected sealed record Resend;

    private abstract record Termed(int Term);

    private sealed record Ask(int Term) : Termed(Term);

    private sealed record Vote(int Term) : Termed(Term);

    private sealed record Heartbeat(int Term) : Termed(Term);

    /// <summary><c>Led</c> has a bit for each term that it has led. Only the rule reads it.</summary>
    private sealed record Server(int Term = 0, int VotedFor = -1, Role Role = Role.Follower, int Voters = 0, int Votes = 0, int Led = 0);
}

/// <summary>A candidate that asks again counts one server's vote twice.</summary>
internal sealed class RaftRepeatedVote(bool mended) : Raft
{
    public override int Shortest => 11;

    public override IEnumerable<(int Node, object Body)> Start => base.Start.Append((0, new Resend()));

    protected override bool CountsRepeats => !mended;
}

/// <summary>A candidate counts a vote from its last term.</summary>
internal sealed class RaftOldVote(bool mended) : Raft
{
    public override int Shortest => 11;

    public override IEnumerable<(int Node, object Body)> Start => [.. base.Start, .. base.Start];

    protected override bool CountsOldVotes => !mended;
}

/// <summary>A server that hears from the leader forgets its vote, though the term is the same.</summary>
internal sealed class RaftClearedVote(bool mended) : Raft
{
    public override int Shortest => 11;

    protected override bool HeartbeatClearsVote => !mended;
}
