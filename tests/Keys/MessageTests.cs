using System.Globalization;

namespace Ferp.Tests.Keys;

public sealed class MessageTests
{
    [Fact]
    public async Task A_message_that_changes_nothing_or_throws_makes_no_key()
    {
        await using var bank = await Bank.OpenAsync();

        await bank["a"].SendAsync(new Log(), id: "1");
        await Assert.ThrowsAsync<ArithmeticException>(() => bank["b"].SendAsync(new Log(1, -1)).AsTask());

        Assert.Equal((0, true, new Account("b")), (await bank.Host.Stores.CountAsync(Account.Kind), (await bank["a"].FindAsync()).IsNone, await bank["b"].ReadAsync()));
        Assert.Equal(("b", "Log"), Assert.Single(bank.Host.Faults) is var fault ? (fault.StoreKey, fault.Name) : default);
    }

    [Fact]
    public async Task Messages_that_are_not_awaited_keep_their_order()
    {
        await using var bank = await Bank.OpenAsync();

        await Task.WhenAll(Enumerable.Range(0, 300).Select(number => bank["a"].SendAsync(new Log(number), number % 2 == 0 ? $"{number}" : null).AsTask()).ToList());

        Assert.Equal(Enumerable.Range(0, 300), (await bank["a"].ReadAsync()).Numbers);
    }

    [Fact]
    public async Task A_kind_that_refuses_reused_ids_tells_a_repeat_from_another_message_even_after_a_restart()
    {
        var strict = new Kind<Account, Command>("strict", Backend.Configure) { RefusesReusedIds = true };
        await using var host = await KeyHost.StartAsync((host, services) => host.Add(services, strict, Account.AppOf).AddRunner<Call, int>((call, _) => new(call.Number)));
        await Task.WhenAll(Enumerable.Range(0, 6).Select(async key =>
            (await host.Stores.GetStore(strict, $"{key}").SendAsync(new Forward("nobody"), "sent"), await host.Stores.GetStore(strict, $"{key}").AskAsync(new Count(IsLate: true), "asked"))));
        await host.StartAsync();

        foreach (var store in Enumerable.Range(0, 6).Select(key => host.Stores.GetStore(strict, $"{key}")))
        {
            Assert.Contains("'sent'", (await Assert.ThrowsAsync<IdReusedException>(() => store.SendAsync(new Forward("nobody", 1), "sent").AsTask())).Message);
            await Assert.ThrowsAsync<IdReusedException>(() => store.AskAsync(new Count(), "asked").AsTask());
            await Assert.ThrowsAsync<IdReusedException>(() => store.SendAsync(new Finish(), "asked").AsTask());
            Assert.Equal((1, 1), (await store.AskAsync(new Count(IsLate: true), "asked"), (await store.SendAsync(new Forward("nobody"), "sent")).Counted));
        }
    }

    [Fact]
    public async Task A_deletion_keeps_its_place_among_the_calls()
    {
        await using var bank = await Bank.OpenAsync();

        await Task.WhenAll(Enumerable.Range(0, 10).SelectMany(key => new Task[]
        {
            bank[$"{key}"].SendAsync(new Log(1), "id").AsTask(), bank[$"{key}"].SendAsync(new Log(2)).AsTask(), bank[$"{key}"].DeleteAsync(), bank[$"{key}"].SendAsync(new Log(3)).AsTask(),
        }).ToList());

        Assert.Equal(Enumerable.Repeat(3, 10), (await bank.Host.Stores.ListAsync(Account.Kind).ToListAsync()).SelectMany(each => each.Value.Numbers));
    }

    [Fact]
    public async Task A_callers_transaction_is_not_joined()
    {
        await using var bank = await Bank.OpenAsync();
        using var scope = new System.Transactions.TransactionScope(System.Transactions.TransactionScopeAsyncFlowOption.Enabled);

        Assert.Equal((0, 1, 1), (await bank.Host.Stores.CountAsync(Account.Kind), await bank["a"].AskAsync(new Count(), "id"), await bank["a"].AskAsync(new Count(), "id")));
        Assert.Equal(1, await bank.Host.Stores.CountAsync(Account.Kind));
    }

    [OneProcessFact]
    public async Task Keys_that_wait_together_share_a_commit_and_an_unstorable_one_fails_alone()
    {
        await using var bank = await Bank.OpenAsync();
        using var held = new SemaphoreSlim(0);
        var (sizes, began) = (new List<int>(), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        bank.Host.Storage.Fate = changes =>
        {
            sizes.Add(changes.OfType<KeyWrite>().Count());
            _ = sizes[^1] > 0 && began.TrySetResult() && held.Wait(KeyHost.Patience);
            return CommitFate.Lands;
        };
        var first = bank["first"].SendAsync(new Count());
        await began.Task;

        var rest = Enumerable.Range(0, 50).Select(key => bank[$"{key}"].SendAsync(new Count()).AsTask()).ToList();
        var refused = await Assert.ThrowsAsync<UnstorableException>(() => bank["junk"].SendAsync(new Do(s => (s with { Junk = new object() }, Effects.None))).AsTask());
        await bank.Host.UntilAsync(() => bank.Host.Services.GetRequiredService<KeyRuntime>().Commits.Waiting >= 50);
        held.Release();
        await Task.WhenAll([first.AsTask(), .. rest]);

        Assert.Equal([1, 50], sizes.Where(size => size > 0));
        Assert.Equal("$.Junk", refused.Path);
    }

    [Fact]
    public async Task A_repeat_waits_for_a_late_reply_whose_first_caller_gave_up_and_gets_it_after_a_restart()
    {
        await using var bank = await Bank.OpenAsync();
        var answer = new TaskCompletionSource<int>();
        bank.Partner = (_, _) => new(answer.Task);
        using var impatient = new CancellationTokenSource();
        var first = bank["a"].AskAsync(new Count(IsLate: true), "once", impatient.Token).AsTask();
        await bank.Host.UntilAsync(() => !bank.Calls.IsEmpty);
        await impatient.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => first);

        var repeat = bank["a"].AskAsync(new Count(IsLate: true), "once");
        answer.SetResult(42);

        Assert.Equal(42, await repeat);
        await bank.RestartAsync(crashes: true);
        Assert.Equal((42, 1), (await bank["a"].AskAsync(new Count(IsLate: true), "once"), bank.Calls.Count));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_ask_that_repeats_a_send_waits_for_the_late_reply_or_until_none_can_come(bool replies)
    {
        await using var bank = await Bank.OpenAsync();
        var result = new TaskCompletionSource<Eff>();
        var late = new Do(s => (s with { Counted = s.Counted + 1 }, Effects.Defer(result.Task)));
        await bank["a"].SendAsync(late, "once").AsTask().WaitAsync(KeyHost.Patience);
        await bank["a"].SendAsync(late, "once").AsTask().WaitAsync(KeyHost.Patience);

        var repeat = bank["a"].AskAsync<int>(late, "once").AsTask().WaitAsync(KeyHost.Patience);
        Assert.Equal(2, await bank["a"].AskAsync(new Count()));
        result.SetResult(replies ? Effects.Reply(42) : Effects.None);

        Assert.Equal(replies ? null : typeof(ReplyException), (await Xunit.Record.ExceptionAsync(() => repeat))?.GetType());
        Assert.Equal((replies ? 42 : 0, 2), (replies ? await repeat : 0, (await bank["a"].ReadAsync()).Counted));
    }

    [Fact]
    public async Task A_reply_that_is_missing_or_of_another_type_is_the_same_error_for_a_repeat()
    {
        await using var bank = await Bank.OpenAsync();

        foreach (var _ in new[] { "first", "repeat" })
        {
            Assert.Contains("no reply", (await Assert.ThrowsAsync<ReplyException>(() => bank["a"].AskAsync<int>(new Log(1), "silent").AsTask())).Message);
            Assert.Contains("of type Int32, but the caller asked for String", (await Assert.ThrowsAsync<ReplyException>(() => bank["a"].AskAsync<string>(new Count(), "other").AsTask())).Message);
        }

        Assert.Equal((1, 1), await bank["a"].ReadAsync() is var s ? (s.Numbers.Count, s.Counted) : default);
        Assert.Equal(1, await bank["a"].AskAsync(new Count(), "other"));
    }

    [Fact]
    public async Task A_kept_reply_may_be_null_or_a_case_of_the_type_that_is_asked_for()
    {
        await using var bank = await Bank.OpenAsync();

        foreach (var _ in new[] { "first", "repeat" })
        {
            Assert.Equal(new Place("tea"), await bank["a"].AskAsync<OrderMessage>(Replying(new Place("tea")), "case"));
            Assert.Null(await bank["a"].AskAsync<string?>(Replying<string?>(null), "null"));
            Assert.Null(await bank["a"].AskAsync<int?>(Replying<int?>(null), "no number"));
            Assert.Equal(7, await bank["a"].AskAsync<int?>(Replying(7), "number"));
            Assert.Equal(Option<int>.None, await bank["a"].AskAsync<Option<int>>(Replying(Option<int>.None), "none"));
            Assert.Equal(Unit.Default, await bank["a"].AskAsync<Unit>(Replying(Unit.Default), "unit"));
            Assert.Equal([1, 2], await bank["a"].AskAsync<IReadOnlyList<int>>(Replying(new List<int> { 1, 2 }), "list"));
        }

        static Do Replying<T>(T value) => new(s => (s, Effects.Reply(value)));
    }

    [OneProcessFact]
    public async Task A_reply_that_could_not_be_read_back_is_refused_before_its_message_is_sent()
    {
        await using var bank = await Bank.OpenAsync();

        Assert.Contains("one type", (await Assert.ThrowsAsync<ArgumentException>(() => bank["a"].AskAsync<object>(new Count(), "id").AsTask())).Message);
        Assert.Equal(1, await bank["a"].AskAsync<object>(new Count()));
    }

    [OneProcessFact]
    public async Task A_row_that_something_else_has_written_is_kept_and_its_key_is_loaded_afresh()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["a"].SendAsync(new Count());
        bank.Host.Sql("""UPDATE keys SET stamp = stamp + 1, checksum = NULL, json = '{"Key":"a","Counted":40}'""");
        using var held = new SemaphoreSlim(0);
        var (commits, began) = (bank.Host.Services.GetRequiredService<KeyRuntime>().Commits, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        bank.Host.Storage.Fate = changes => changes.OfType<KeyWrite>().Any() && began.TrySetResult() && !held.Wait(KeyHost.Patience) ? CommitFate.Fails : CommitFate.Lands;
        List<Task> sends = [bank["holds the writer"].SendAsync(new Count()).AsTask()];
        await began.Task;
        foreach (var key in new[] { "before", "a", "after" })
        {
            sends.Add(bank[key].SendAsync(new Count()).AsTask());
            await bank.Host.UntilAsync(() => commits.Waiting >= sends.Count - 1);
        }

        held.Release();

        Assert.Contains("Something else has written", (await Assert.ThrowsAsync<StorageException>(() => sends[2])).Message);
        await Task.WhenAll(sends[1], sends[3]);
        Assert.Equal(41, await bank["a"].AskAsync(new Count()));
    }

    [Fact]
    public async Task An_id_is_forgotten_and_swept_after_its_window()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["a"].SendAsync(new Count(), "x");
        await bank["b"].SendAsync(new Count(), "x");

        bank.Host.Time.Advance(TimeSpan.FromDays(1) - TimeSpan.FromMilliseconds(1));
        Assert.Equal(1, await bank["a"].AskAsync(new Count(), "x"));
        bank.Host.Time.Advance(TimeSpan.FromMilliseconds(1));
        Assert.Equal(2, await bank["a"].AskAsync(new Count(), "x"));

        await bank.RestartAsync();
        await bank.Host.UntilAsync(() => bank.Host.Sql("SELECT max(key) FROM ids") is "a");
    }

    [OneProcessFact]
    public async Task A_watch_sees_each_turn_through_evictions_and_a_deletion_and_ends_with_the_host()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 0);
        await bank["a"].SendAsync(new Count());
        await using var watch = bank["a"].WatchAsync().GetAsyncEnumerator();
        await watch.MoveNextAsync();
        List<int> seen = [watch.Current.Counted];

        await Task.WhenAll(bank["a"].SendAsync(new Count()).AsTask(), bank["a"].SendAsync(new Log()).AsTask(), bank["a"].SendAsync(new Count()).AsTask(), bank["a"].SendAsync(new Count()).AsTask());
        await bank["a"].DeleteAsync();
        await bank["a"].SendAsync(new Count());
        await bank.Host.StopAsync();
        while (await watch.MoveNextAsync())
        {
            seen.Add(watch.Current.Counted);
        }

        Assert.Equal([1, 2, 3, 4, 0, 1], seen);
    }

    [Fact]
    public async Task Deleting_a_key_cancels_its_work_and_tells_a_caller_who_waits_for_a_reply()
    {
        await using var bank = await Bank.OpenAsync(store: options => options.ShutdownGrace = TimeSpan.FromHours(1));
        bank.Partner = Bank.Never;
        await bank["a"].SendAsync(new Arm("soon", TimeSpan.FromHours(1)));
        var waiting = bank["a"].AskAsync(new Count(IsLate: true)).AsTask();

        Assert.Equal((true, false), (await bank["a"].DeleteAsync().WaitAsync(KeyHost.Patience), await bank["a"].DeleteAsync()));

        Assert.Contains("was deleted", (await Assert.ThrowsAsync<ReplyException>(() => waiting)).Message);
        Assert.Equal((0L, 0), (bank.Host.Sql("SELECT (SELECT count(*) FROM keys) + (SELECT count(*) FROM history)"), bank.Host.ActiveKeys));
    }

    [Fact]
    public async Task Sends_that_race_deletions_and_evictions_are_each_applied_once()
    {
        await using var bank = await Bank.OpenAsync(options => (options.MaxActiveKeys, options.MaxIdleKeys) = (2, 1));

        await Task.WhenAll(Enumerable.Range(0, 8).Select(caller => Task.Run(async () =>
        {
            for (var i = 0; i < 40; i++)
            {
                await bank[$"{i % 3}"].SendAsync(new Forward("sum", (caller * 40) + i));
                _ = i % 7 == caller && await bank[$"{i % 3}"].DeleteAsync();
            }
        }))).WaitAsync(KeyHost.Patience);

        Assert.Equal(Enumerable.Range(0, 320), (await bank["sum"].UntilAsync(s => s.Numbers.Count >= 320)).Numbers.Order());
        Assert.Empty(bank.Host.Faults);
    }

    [Fact]
    public async Task A_key_runs_in_the_hosts_culture_whoever_wakes_it()
    {
        await using var bank = await Bank.OpenAsync();
        var hosts = CultureInfo.CurrentCulture;
        var other = (CultureInfo)hosts.Clone();
        other.NumberFormat.NumberDecimalSeparator = "!";
        CultureInfo.CurrentCulture = other;

        Assert.Equal(1.5.ToString(hosts), await bank["a"].AskAsync<string>(new Do(s => (s, Effects.Reply($"{1.5}")))));
    }

    [OneProcessFact]
    public async Task An_outage_fails_callers_and_health_until_storage_is_back()
    {
        await using var bank = await Bank.OpenAsync();
        bank.Host.Storage.Fate = _ => CommitFate.Fails;

        Assert.Contains("The disk is full", (await Assert.ThrowsAsync<StorageException>(() => bank["a"].SendAsync(new Count()).AsTask())).Message);
        Assert.Equal(HealthStatus.Unhealthy, await bank.Host.HealthAsync());

        bank.Host.Storage.Fate = _ => CommitFate.Lands;
        await bank.Host.UntilAsync(async () => await bank.Host.HealthAsync() is HealthStatus.Healthy);
        Assert.Equal(1, await bank["a"].AskAsync(new Count()));
    }

    [OneProcessFact]
    public async Task A_commit_in_doubt_holds_only_its_own_callers_until_storage_says()
    {
        await using var bank = await Bank.OpenAsync();
        var (storage, doubted) = (bank.Host.Storage, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        (storage.IsUnreachable, storage.Fate) = (true, changes => changes.OfType<KeyWrite>().Any() && doubted.TrySetResult() ? CommitFate.LandsUnheard : CommitFate.Lands);
        var unheard = bank["a"].AskAsync(new Count());
        await doubted.Task;

        await Assert.ThrowsAsync<StorageException>(() => bank["b"].SendAsync(new Count()).AsTask());
        Assert.False(unheard.IsCompleted);
        storage.IsUnreachable = false;

        Assert.Equal((1, 2), (await unheard, await bank["a"].AskAsync(new Count())));
    }

    [Fact]
    public async Task After_the_stop_a_call_says_so()
    {
        await using var bank = await Bank.OpenAsync();
        var account = bank["a"];
        await bank.Host.StopAsync();

        foreach (var call in new Func<Task>[] { () => account.SendAsync(new Count()).AsTask(), () => account.ReadAsync().AsTask(), () => account.DeleteAsync() })
        {
            Assert.Contains("host has", (await Assert.ThrowsAsync<StorageException>(call)).Message);
        }
    }
}
