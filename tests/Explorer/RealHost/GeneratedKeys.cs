namespace Ferp.Tests.Exploring.RealHost;

/// <summary>
/// Two keys whose app a seed decides. A message is a number, and leads to later numbers by one of the ways that a key has. Each key logs what
/// it has applied, so its state shows every loss, repeat and change of order.
/// </summary>
internal sealed class GeneratedKeys
{
    /// <summary>One caller sends this to "a", with an id, and another sends <see cref="Plain"/> to "b".</summary>
    public const int WithId = 0;
    public const int Plain = 1;

    public static readonly TimeSpan Wait = TimeSpan.FromSeconds(10);

    private const int Ways = (int)Way.Nothing;
    private const int First = 2;
    private const int Second = 3;
    private const int Last = 4;

    private readonly Way[] ways;

    public GeneratedKeys(int seed)
    {
        // Each way comes first in turn, so that the first ten seeds have them all. Later seeds add a second.
        var (random, all) = (new Random(seed), Enum.GetValues<Way>());
        ways = [all[seed % Ways], Way.Nothing, Way.Nothing, Way.Nothing, Way.Nothing];
        ways[random.Next(2) == 0 ? Plain : First] = seed < Ways ? Way.Nothing : all[random.Next(Ways)];

        // A host may wake a key for a deadline that a call has just fired, which only Resume could tell.
        Resumes = random.Next(2) == 0 && !ways.Contains(Way.Deadline) && !ways.Contains(Way.Job);
        Kind = new("node", options => options.Resume = Resumes ? s => (s with { WasResumed = true }, Effects.None) : null);
    }

    private enum Way { Tell, TellTwice, Outbox, Request, Job, Deadline, Thunk, Defer, TellSelfAndOutbox, TellAndThrow, Nothing }

    public Kind<Node, int> Kind { get; }

    private bool Resumes { get; }

    public static string Stored(Node a, Node b) => $"a: {a}, b: {b}";

    /// <summary>All that an observer has once everything has ended.</summary>
    public static string Outcome(Node a, Node b, bool wasPlainAcknowledged, IEnumerable<int> replies, IEnumerable<Call> served) =>
        $"{Stored(a, b)}, acknowledged: {wasPlainAcknowledged}, replies: {string.Join(' ', replies.Distinct())}, served: {string.Join(' ', served.Select(call => call.Then).Order())}";

    public App<Node, int> AppOf(string key) => new(new Node(), (message, s) => Update(key, message, s))
    {
        Subscribe = s => s.Awaits is not { } next ? []
            : [s.IsTimed ? Subscriptions.Deadline("wait", Wait, Effects.Send(next)) : Subscriptions.Job(next, new Call(next).Map(_ => Effects.Send(next)))],
    };

    public override string ToString() => $"{string.Join(", ", ways[..Second])}{(Resumes ? ", with Resume" : "")}";

    private (Node, Eff) Update(string key, int message, Node before)
    {
        var (other, next) = (key == "a" ? "b" : "a", message == WithId ? First : Second);
        var s = message < 0 ? throw new InvalidOperationException("This message is refused.")
            : before with { Log = before.Log + message, Awaits = before.Awaits == message ? null : before.Awaits };
        var (after, effect) = ways[message] switch
        {
            Way.Tell => (s, Kind.Tell(other, next)),
            Way.TellTwice => (s, Effects.Batch(Kind.Tell(other, next), Kind.Tell(other, Last))),
            Way.Outbox => (s, Effects.Outbox(new Call(next))),
            Way.Request => (s, new Call(next).Map(_ => Effects.Send(next))),
            Way.Job => (s with { Awaits = next, IsTimed = false }, Effects.None),
            Way.Deadline => (s with { Awaits = next, IsTimed = true }, Effects.None),
            Way.Thunk => (s, Effects.Thunk(() => Effects.Send(next))),
            Way.Defer => (s, Effects.Defer(Effects.Send(next))),
            Way.TellSelfAndOutbox => (s, Effects.Batch(Effects.Outbox(new Call(next)), Kind.Tell(key, Last))),
            Way.TellAndThrow => (s, Effects.Batch(Kind.Tell(other, next), Kind.Tell(other, -1), Kind.Tell(other, Last))),
            _ => (s, Effects.None),
        };
        return (after, message == WithId ? Effects.Batch(Effects.Reply(before.Log.Length), effect) : effect);
    }

    public sealed record Node(string Log = "", int? Awaits = null, bool IsTimed = false, bool WasResumed = false)
    {
        public override string ToString() => $"[{Log}]{(WasResumed ? " resumed" : "")}";
    }

    public sealed record Call(int Then) : Request<Unit>, IReportsBack<Unit>
    {
        public object Answered(Unit result) => Then;
    }
}
