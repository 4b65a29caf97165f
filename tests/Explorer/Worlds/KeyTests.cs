namespace Ferp.Tests.Exploring.Worlds;

public class KeyTests
{
    private static readonly Kind<Account, AccountMessage> Accounts = new("account");
    private static readonly Explorer<KeyStates> Bank = Accounts.Explore(AppOf);

    [Fact]
    public void A_tell_arrives_exactly_once_and_in_order_whatever_crashes()
    {
        var explorer = Bank.Send(Accounts, "a", new Pay("b", 1), times: 1).Send(Accounts, "a", new Pay("b", 2), when: keys => keys.Get(Accounts, "a").Balance == 9, times: 1).MayCrash()
            .WhenQuiet("no money is made or lost", keys => keys.Get(Accounts, "a").Balance + keys.Get(Accounts, "b").Balance == 20)
            .Always("the first comes first", keys => keys.Get(Accounts, "b").Balance != 12)
            .Sometimes("both arrive, across two crashes", (keys, world) => keys.Get(Accounts, "b").Balance == 13 && world.Crashes == 2);

        Assert.Empty(explorer.CheckAll(20).LeftOut);
        Assert.Empty(explorer.Check(200, seed: 1).Warnings);
    }

    [Fact]
    public void Tells_from_two_keys_arrive_in_either_order_and_the_story_names_the_keys()
    {
        var failure = Bank.Send(Accounts, "a", new Pay("c", 1), times: 1).Send(Accounts, "b", new Pay("c", 2), when: keys => keys.All(Accounts).ContainsKey("a"), times: 1)
            .Always("first come, first served", keys => keys.Get(Accounts, "c").Balance != 12).SearchAll(5).Failure!;

        Assert.StartsWith(
            """
            "first come, first served" does not hold, after 3 steps:

              1. Send Pay { To = "c", Amount = 1 } to account "a"
                   Pay of account "a": Balance 10 -> 9
                   tells Credit { Amount = 1 } to account "c"
            """,
            $"{failure}");
        Assert.Equal("Credit { Amount = 2 } to account \"c\" from step 2 arrives", failure.Steps[2]);
        Assert.Contains("States:\n  account \"a\": Account { Balance = 9, IsFrozen = false }\n  account \"b\"", $"{failure}");
        Assert.Equal($"{failure}", $"{failure.Replay().Failure}");
    }

    [Fact]
    public void A_repeated_id_is_applied_once_and_gets_the_first_reply_even_after_a_crash()
    {
        var report = Bank.Send(Accounts, "a", new Pay("b", 6), id: "one", times: 2).MayCrash(times: 1)
            .Always("paid once", keys => keys.Get(Accounts, "a").Balance >= 4)
            .Always("the same reply", (_, world) => world.Replies<Pay, bool>().ForAll(each => each.Reply))
            .WhenQuiet("everyone has heard", (_, world) => world.Received<Pay>().IsEmpty || !world.Replies<Pay, bool>().IsEmpty)
            .Sometimes("two replies", (_, world) => world.Replies<Pay, bool>().Count == 2).CheckAll(20);

        Assert.Empty(report.LeftOut);
        Assert.NotNull(Bank.Send(Accounts, "a", new Pay("b", 6), times: 2).Always("the same reply", (_, world) => world.Replies<Pay, bool>().ForAll(each => each.Reply)).SearchAll(2).Failure);
    }

    [Fact]
    public void A_reply_of_null_is_among_the_replies()
    {
        Kind<int, Nickname> kind = new("nickname");

        var report = kind.Explore(_ => new(0, (_, n) => (n + 1, Effects.Reply<string?>(null)))).Send(kind, "a", new Nickname(), times: 1)
            .WhenQuiet("it is heard", (keys, world) => world.Replies<Nickname, string?>().Count(each => each.Reply is null) == keys.Get(kind, "a")).CheckAll(5);

        Assert.Contains(nameof(Nickname), report.Actions.Keys);
    }

    private sealed record Nickname : IRepliesWith<string?>;

    [Fact]
    public void The_outbox_runs_at_least_once_under_one_id_and_its_answer_comes_back_once()
    {
        var explorer = Bank.Send(Accounts, "a", new TopUp(), times: 1).Answer((Collect _) => 5).MayFail<Collect>().MayCrash(times: 1)
            .OnServed((Collect _, World world) => world.Fake<SortedSet<string>>().Add(OutboxDelivery.Current!.Id))
            .Always("one id", (_, world) => world.Fake<SortedSet<string>>().Count <= 1)
            .WhenQuiet("credited once", (keys, world) => keys.Get(Accounts, "a").Balance == (world.Made<Collect>().IsEmpty ? 10 : 15))
            .Sometimes("served twice", (_, world) => world.Served<Collect>().Count == 2);

        Assert.Empty(explorer.CheckAll(20).LeftOut);
    }

    [Fact]
    public void Skipping_loses_no_outcome_that_random_schedules_reach()
    {
        var explorer = Bank.Send(Accounts, "a", new Pay("b", 1), id: "one", times: 1).Send(Accounts, "b", new TopUp(), times: 1).Answer((Collect _) => 5).MayCrash(times: 1);
        var (all, some) = (new SortedSet<string>(), new SortedSet<string>());

        Assert.Empty(Noting(all).Within(TimeSpan.FromHours(1)).CheckAll(30).LeftOut);
        Noting(some).Check(1_000, seed: 1);

        Assert.Superset(some, all);
        Assert.InRange(some.Count, 40, all.Count);

        Explorer<KeyStates> Noting(SortedSet<string> seen) => explorer.Always("noted", (keys, world) =>
            seen.Add($"{keys.Get(Accounts, "a").Balance} {keys.Get(Accounts, "b").Balance} {world.Crashes} {world.Acknowledged<Pay>().Count} {world.Served<Collect>().Count}") || true);
    }

    [Fact]
    public void A_sleeping_key_is_woken_by_its_deadline() => Bank.Send(Accounts, "a", new Freeze(), times: 1).MayCrash()
        .WhenQuiet("thawed", keys => !keys.Get(Accounts, "a").IsFrozen)
        .Sometimes("frozen through a crash", (keys, world) => keys.Get(Accounts, "a").IsFrozen && world.Crashes > 0 && world.Subscriptions.IsEmpty).Check(200, seed: 1);

    [Fact]
    public void Resume_runs_only_when_a_key_is_next_loaded()
    {
        var resuming = new Kind<int, int>("resuming", options => options.Resume = n => (0, Effects.None));
        var explorer = resuming.Explore(_ => new(0, (n, sum) => (sum + n, Effects.None))).Send(resuming, "a", 1, times: 1).Send(resuming, "a", 10, times: 1).MayCrash(times: 1);

        explorer.Sometimes("not yet", (keys, world) => world.Crashes == 1 && keys.Get(resuming, "a") == 11)
            .Sometimes("at the next message", (keys, world) => world.Acknowledged<int>() == Seq(1, 10) && keys.Get(resuming, "a") == 10).CheckAll(4);
    }

    [Fact]
    public void A_message_that_throws_at_any_step_applies_none_and_parks_those_behind_it()
    {
        var explorer = Bank.Send(Accounts, "a", new Pay("b", -1), times: 1).Send(Accounts, "a", new Pay("b", 2), when: keys => keys.Get(Accounts, "a").Balance == 11, times: 1);

        Assert.StartsWith("Action 'Audit' of \"b\" failed", $"{explorer.SearchAll(4).Failure}");
        Assert.Empty(explorer.AllowFaults().Always("untouched", keys => keys.Get(Accounts, "b").Balance == 10).CheckAll(9).LeftOut);
    }

    [Fact]
    public void Inputs_may_depend_on_the_keys() => Bank.Send(Accounts, "a", Gen.Constant(new Freeze()), times: 1)
        .SendAny(Accounts, (keys, _) => keys.All(Accounts).Keys.Select(key => (key, (AccountMessage)new Pay(key + "+", 1))), times: 2)
        .Sometimes("a third key", keys => keys.All(Accounts).ContainsKey("a++")).CheckAll(5);

    [Fact]
    public void Misuse_is_named()
    {
        var other = new Kind<int, int>("other");

        Assert.Equal("The kind 'other' is not being explored. Add it with .With(kind, key => app).", Assert.Throws<InvalidOperationException>(() => Bank.Send(other, "a", 1)).Message);
        Assert.Contains("Say which: Send(kind, key, message).", $"{Bank.Send(new Freeze()).Search(seed: 1).Failure}");
        Assert.Contains("Say which key the message is for", $"{Bank.MayHappen("a call", world => world.Send(new Freeze())).Search(seed: 1).Failure}");
        Assert.Contains(
            "the kind 'account' is not being explored",
            $"{other.Explore(_ => new(0, (_, n) => (n, Accounts.Tell("a", new Freeze())))).Send(other, "a", 1).Search(seed: 1).Failure}");
        Assert.Throws<ArgumentException>("configure", () => Bank.MayCrash(configure: _ => { }));
    }

    private static App<Account, AccountMessage> AppOf(string key) => new(new Account(10), (message, s) => message switch
    {
        Pay pay when pay.Amount > s.Balance => (s, Effects.Reply(false)),
        Pay pay => (s with { Balance = s.Balance - pay.Amount }, Effects.Batch(Accounts.Tell(pay.To, new Credit(pay.Amount)), Effects.Reply(true))),
        Credit credit => (s with { Balance = s.Balance + credit.Amount }, credit.Amount < 0 ? Effects.Send(new Audit()) : Effects.None),
        TopUp => (s, Effects.Outbox(new Collect())),
        Freeze or Thaw => (s with { IsFrozen = message is Freeze }, Effects.None),
        _ => throw new InvalidOperationException("A credit may not be negative."),
    })
    {
        Subscribe = s => [s.IsFrozen ? Subscriptions.Deadline("thaw", TimeSpan.FromDays(1), Effects.Send(new Thaw())) : null],
    };

    public sealed record Account(int Balance, bool IsFrozen = false);

    public abstract record AccountMessage;

    public sealed record Pay(string To, int Amount) : AccountMessage;

    public sealed record Credit(int Amount) : AccountMessage;

    public sealed record Audit : AccountMessage;

    public sealed record TopUp : AccountMessage;

    public sealed record Freeze : AccountMessage;

    public sealed record Thaw : AccountMessage;

    public sealed record Collect : Request<int>, IReportsBack<int>
    {
        public object Answered(int result) => new Credit(result);
    }
}
