using LanguageExt.Common;

namespace Ferp.Tests.Keys;

public abstract record Command;

/// <summary>Adds each number to the log, in a step of its own. A negative one throws.</summary>
public sealed record Log(params int[] Numbers) : Command
{
    public bool Equals(Log? other) => other is not null && Numbers.SequenceEqual(other.Numbers);

    public override int GetHashCode() => Numbers.Length;
}

public sealed record Forward(string To, params int[] Numbers) : Command;

public sealed record Count(bool IsLate = false) : Command, IRepliesWith<int>;

public sealed record Arm(string Name, TimeSpan After) : Command;

public sealed record Disarm(string Name) : Command;

public sealed record Post(int Number, bool Reports = false) : Command;

public sealed record Work(int Number) : Command;

public sealed record Finish(bool IsFinished = true) : Command;

/// <summary>Whatever a test needs. It cannot be stored, so it can only be sent by a caller.</summary>
public sealed record Do(Func<Account, (Account, Eff)> Action) : Command;

public sealed record Call(string Key, int Number, bool Reports = false) : Request<int>, IReportsBack<int>
{
    public object? Answered(int result) => Reports ? new Log(result) : null;

    public object? Failed(Error failure) => Reports ? new Log(999) : null;
}

/// <summary>A key that can be made to do anything that a key can.</summary>
public sealed record Account(string Key)
{
    public static readonly Kind<Account, Command> Kind = new("account", Backend.Configure)
    {
        Tags = s => s.Tags,
        KeepFor = s => s.IsFinished ? TimeSpan.FromDays(7) : null,
        History = new(5, TimeSpan.FromDays(30)),
    };

    public Seq<int> Numbers { get; init; }

    public Seq<string> Tags { get; init; }

    public int Counted { get; init; }

    public HashMap<string, TimeSpan> Armed { get; init; }

    public Seq<(string Name, DateTimeOffset At)> Fired { get; init; }

    public Option<int> Job { get; init; }

    public bool IsFinished { get; init; }

    /// <summary>Anything but null here cannot be stored.</summary>
    public object? Junk { get; init; }

    public static App<Account, Command> AppOf(string key) => new(new(key), Update)
    {
        Subscribe = s =>
        [
            .. s.Armed.Select((name, after) => Subscriptions.Deadline(name, after, Effects.WithNow(now => Fire(name, now)))).Values,
            .. s.Job.Map(number => Subscriptions.Job(number, new Call(key, number).Map(_ => Effects.Act<Account>(done => (done with { Job = default, Numbers = done.Numbers.Add(number) }, Effects.None))))),
        ],
    };

    public static (Account, Eff) Update(Command command, Account s) => command switch
    {
        Log { Numbers: [< 0, ..] } => throw new ArithmeticException("A negative number."),
        Log { Numbers: [var first, .. var rest] } => (s with { Numbers = s.Numbers.Add(first) }, rest is [] ? Effects.None : Effects.Send(new Log(rest))),
        Forward(var to, var numbers) => (s with { Counted = s.Counted + numbers.Length }, Effects.Batch(numbers.Select(number => Kind.Tell(to, new Log(number))))),
        Count(var isLate) => (s with { Counted = s.Counted + 1 }, isLate ? new Call(s.Key, s.Counted + 1).Map(Effects.Reply) : Effects.Reply(s.Counted + 1)),
        Arm(var name, var after) => (s with { Armed = s.Armed.AddOrUpdate(name, after) }, Effects.None),
        Disarm(var name) => (s with { Armed = s.Armed.Remove(name) }, Effects.None),
        Post(var number, var reports) => (s with { Counted = s.Counted + 1 }, Effects.Outbox(new Call(s.Key, number, reports))),
        Work(var number) => (s with { Job = number }, Effects.None),
        Finish(var isFinished) => (s with { IsFinished = isFinished }, Effects.None),
        Do(var action) => action(s),
        _ => (s, Effects.None),
    };

    // It stays listed, so only storage keeps it from firing again.
    private static Func<Account, (Account, Eff)> Fire(string name, DateTimeOffset now) => s =>
        name == "throws" && s.Counted == 0 ? throw new ArithmeticException("Not yet.") : (s with { Fired = s.Fired.Add((name, now)) }, Effects.None);
}
