using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Ferp.Tests.Keys;

public sealed class OutboxTests
{
    private static readonly Action<StoreOptions> ThreeTries = options => options.Outbox = new() { Retry = Schedule.spaced(1000) | Schedule.recurs(2) };

    [Fact]
    public async Task A_request_that_uses_up_its_tries_is_parked_seen_and_can_be_retried_or_discarded()
    {
        await using var bank = await Bank.OpenAsync(store: ThreeTries);
        bank.Partner = (_, _) => throw new IOException("No line.");
        await bank["a"].SendAsync(new Post(1));
        await bank["a"].SendAsync(new Post(2));
        await bank.DrainAsync();
        await bank.RestartAsync();

        var stuck = await bank.Host.Stuck.ListAsync().ToListAsync();
        Assert.Equal(Enumerable.Repeat((StuckSort.Request, "account", (string?)"a", "Call", "No line.", 3), 2), stuck.Select(item => (item.Sort, item.Store, item.Key, item.Name, item.Error, item.Tries)));
        Assert.Equal((HealthStatus.Degraded, 2, 4), (await bank.Host.HealthAsync(), bank.Host.Faults.Count(fault => fault.StoreKey == "a"), bank.Host.Warnings.Count));

        bank.Partner = (call, _) => new(call.Number);
        Assert.Equal((true, true, false), (await bank.Host.Stuck.RetryAsync(stuck[0].Id), await bank.Host.Stuck.DiscardAsync(stuck[1].Id), await bank.Host.Stuck.RetryAsync(stuck[1].Id)));
        await bank.DrainAsync();
        Assert.Equal([1, 2, 3, 1], bank.Calls.Where(call => call.Call.Number == 1).Select(call => call.Delivery!.Try));
        Assert.Equal((7, HealthStatus.Healthy, false), (bank.Calls.Count, await bank.Host.HealthAsync(), await bank.Host.Stuck.DiscardAsync("nonsense")));
    }

    [Fact]
    public async Task An_answer_or_a_last_failure_comes_back_as_a_message_but_not_to_a_deleted_key()
    {
        await using var bank = await Bank.OpenAsync(store: ThreeTries);
        var deleted = new TaskCompletionSource<int>();
        bank.Partner = (call, _) => call.Key == "deleted" ? new(deleted.Task) : call.Key == "fails" ? throw new IOException("No line.") : new(call.Number * 2);
        foreach (var key in new[] { "answered", "fails", "deleted" })
        {
            await bank[key].SendAsync(new Post(21, Reports: true));
        }

        await bank["deleted"].DeleteAsync();
        deleted.SetResult(1);
        await bank.DrainAsync();

        Assert.Equal((42, 999, true), ((await bank["answered"].ReadAsync()).Numbers.Single(), (await bank["fails"].ReadAsync()).Numbers.Single(), (await bank["deleted"].FindAsync()).IsNone));
        Assert.Equal((0L, "outbox"), (bank.Host.Sql("SELECT count(*) FROM outbox"), (await bank["answered"].HistoryAsync())[^1].From));
    }

    [Fact]
    public async Task A_key_that_is_made_again_gets_no_answer_of_its_old_requests_and_their_failures_are_parked()
    {
        await using var bank = await Bank.OpenAsync(store: ThreeTries);
        var reborn = new TaskCompletionSource();
        bank.Partner = async (call, _) =>
        {
            await reborn.Task;
            return call.Number == 1 ? 1 : throw new IOException("No line.");
        };
        await bank["a"].SendAsync(new Post(1, Reports: true));
        await bank["a"].SendAsync(new Post(2, Reports: true));
        await bank["a"].DeleteAsync();
        await bank["a"].SendAsync(new Count());

        reborn.SetResult();
        await bank.DrainAsync();

        Assert.Equal((0, "No line."), ((await bank["a"].ReadAsync()).Numbers.Count, (await bank.Host.Stuck.ListAsync().SingleAsync()).Error));
    }

    [Fact]
    public async Task A_last_failure_during_an_outage_still_comes_back_as_a_message()
    {
        await using var bank = await Bank.OpenAsync(store: options => options.Outbox = new() { Retry = Schedule.Never });
        var (fails, reads) = (new TaskCompletionSource<int>(), 0);
        bank.Partner = (_, _) => new(fails.Task);
        await bank["a"].SendAsync(new Post(1, Reports: true));
        bank.Host.Storage.FailsRead = () => Interlocked.Increment(ref reads) == 1;

        fails.SetException(new IOException("No line."));
        await bank.Host.DrainedAsync();

        Assert.Equal(999, (await bank["a"].ReadAsync()).Numbers.Single());
    }

    [Fact]
    public async Task A_message_waits_for_room_in_memory_and_is_not_parked()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxActiveKeys = 1);
        var done = new TaskCompletionSource<int>();
        bank.Partner = (_, _) => new(done.Task);
        await bank["a"].SendAsync(new Work(1));
        await bank["a"].SendAsync(new Forward("b", 1, 2));
        await bank.Host.UntilAsync(() => !bank.Host.Warnings.IsEmpty);

        done.SetResult(0);
        await bank["a"].UntilAsync(s => s.Job.IsNone);
        await bank.Host.UntilAsync(() => bank.Host.Faults.IsEmpty && bank.Host.Sql("SELECT count(*) FROM keys WHERE awake = 1") is 0L);
        await bank.Host.UntilAsync(async () =>
        {
            bank.Host.Time.Advance(TimeSpan.FromSeconds(1));
            return (await bank["b"].ReadAsync()).Numbers.ToList() is [1, 2];
        });
    }

    [Fact]
    public async Task A_request_that_ends_the_process_on_each_try_is_parked_and_a_clean_stop_costs_no_try()
    {
        await using var bank = await Bank.OpenAsync(store: ThreeTries);
        bank.Partner = Bank.Never;
        await bank["a"].SendAsync(new Post(1));
        for (var run = 1; run <= 5; run++)
        {
            await bank.Host.UntilAsync(() => bank.Calls.Count == run);
            await bank.RestartAsync(crashes: run > 2);
        }

        await bank.Host.DrainedAsync();
        Assert.Equal([1, 1, 1, 2, 3], bank.Calls.Select(call => call.Delivery!.Try));
        Assert.Equal((3, "The process stopped during its last try."), await bank.Host.Stuck.ListAsync().SingleAsync() is var item ? (item.Tries, item.Error) : default);
    }

    [Fact]
    public async Task A_try_that_hangs_times_out_and_one_keys_requests_do_not_take_every_place()
    {
        await using var bank = await Bank.OpenAsync();
        bank.Partner = (call, cancel) => call.Key == "slow" && OutboxDelivery.Current!.Try == 1 && call.Number < 16 ? Bank.Never(call, cancel) : new(call.Number);
        await bank["slow"].SendAsync(new Do(s => (s, Effects.Batch(Enumerable.Range(0, 40).Select(number => Effects.Send(new Post(number)))))));
        await bank["quick"].SendAsync(new Post(1, Reports: true));
        await bank["quick"].UntilAsync(s => s.Numbers.Count == 1);
        await bank.Host.UntilAsync(() => bank.Calls.Count >= 17);
        Assert.Equal(24L, bank.Host.Sql("SELECT count(*) FROM outbox WHERE state = 0"));

        await bank.Host.UntilAsync(() =>
        {
            bank.Host.Time.Advance(TimeSpan.FromMinutes(5));
            return bank.Host.Sql("SELECT count(*) FROM outbox") is 0L;
        });

        Assert.Equal(40, bank.Calls.Where(call => call.Call.Key == "slow" && (call.Call.Number >= 16 || call.Delivery!.Try > 1)).DistinctBy(call => call.Call).Count());
    }

    [Fact]
    public async Task A_runner_may_call_another_key_and_does_not_lend_it_the_idempotency_key()
    {
        await using var bank = await Bank.OpenAsync();
        bank.Partner = async (call, cancel) => call.Key == "a" ? await bank["b"].AskAsync(new Count(IsLate: true), cancel: cancel) : 7;

        await bank["a"].SendAsync(new Post(1, Reports: true));

        await bank["a"].UntilAsync(s => s.Numbers.Contains(7));
        Assert.Equal([("a", true), ("b", false)], bank.Calls.Select(call => (call.Call.Key, call.Delivery is not null)));
    }

    [Fact]
    public async Task A_runner_that_blocks_holds_up_no_other_keys_request()
    {
        await using var bank = await Bank.OpenAsync();
        using var blocked = new ManualResetEventSlim();
        bank.Partner = (call, cancel) => new(call.Key == "quick" || blocked.Wait(KeyHost.Patience * 2, cancel) ? 1 : 0);
        await bank["blocks"].SendAsync(new Post(1));
        await bank.Host.UntilAsync(() => bank.Calls.Count == 1);

        await bank["quick"].SendAsync(new Post(1, Reports: true));

        await bank["quick"].UntilAsync(s => s.Numbers.Count == 1);
        blocked.Set();
    }

    [Fact]
    public async Task Messages_wait_behind_one_that_throws_until_it_is_discarded_and_other_senders_do_not()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["a"].SendAsync(new Forward("to", 1, -1, 2, 3));
        await bank.Host.DrainedAsync();
        await bank["a"].SendAsync(new Forward("to", 4));
        await bank["b"].SendAsync(new Forward("to", 100));
        await bank.Host.DrainedAsync();

        var item = await bank.Host.Stuck.ListAsync().SingleAsync();
        Assert.Equal((StuckSort.Message, "to", "account 'a'", "Log", "A negative number.", 1), (item.Sort, item.Key, item.From, item.Name, item.Error, item.Tries));
        Assert.True(await bank.Host.Stuck.RetryAsync(item.Id));
        await bank.Host.DrainedAsync();
        Assert.Equal([1, 100], (await bank["to"].ReadAsync()).Numbers.ToList());

        Assert.True(await bank.Host.Stuck.DiscardAsync(item.Id));
        await bank.Host.DrainedAsync();
        Assert.Equal([1, 100, 2, 3, 4], (await bank["to"].ReadAsync()).Numbers.ToList());
    }

    [Fact]
    public async Task A_message_whose_update_throws_a_storage_exception_is_parked_and_not_taken_for_an_outage()
    {
        await using var host = await KeyHost.StartAsync((host, services) => host.Add(services, Account.Kind, key => new App<Account, Command>(
            new(key), (command, s) => command is Log ? throw new StorageException("The app's own.") : Account.Update(command, s))));

        await host.Stores.GetStore(Account.Kind, "a").SendAsync(new Forward("to", 1));

        await host.DrainedAsync();
        Assert.Equal("The app's own.", (await host.Stuck.ListAsync().SingleAsync()).Error);
    }

    [Fact]
    public async Task A_full_outbox_refuses_callers_who_would_add_to_it_and_puts_off_the_keys_own_work()
    {
        await using var bank = await Bank.OpenAsync(store: options => options.Outbox = new() { MaxLength = 2 });
        var (drained, result) = (new TaskCompletionSource<int>(), new TaskCompletionSource<Eff>());
        bank.Partner = (_, _) => new(drained.Task);
        await bank["a"].SendAsync(new Do(s => (s, Effects.Batch(Effects.Send(new Post(1)), Effects.Send(new Post(2)), Effects.Defer(result.Task)))));

        var (refused, harmless) = (bank["a"].SendAsync(new Post(3)).AsTask(), bank["a"].SendAsync(new Log(1)).AsTask());
        Assert.Contains("Outbox.MaxLength", (await Assert.ThrowsAsync<StorageException>(() => refused)).Message);
        await harmless;
        await bank["other"].SendAsync(new Post(5));
        result.SetResult(Effects.Send(new Post(4)));
        await bank.Host.UntilAsync(() => bank.Host.Faults.Count == 2);
        drained.SetResult(0);

        await bank.Host.UntilAsync(() => bank.Calls.Count == 4);
        Assert.Equal([1, 2, 4, 5], bank.Calls.Select(call => call.Call.Number).Order());
    }

    [Fact]
    public async Task What_could_never_be_delivered_is_refused_with_its_whole_turn()
    {
        await using var bank = await Bank.OpenAsync();

        foreach (var (effect, cause) in new[]
        {
            (Stock.Kind.Tell("tea", new Hold(1)), "no kind named 'stock'"),
            (Effects.Outbox(new Email("a", "b")), "Email was put in the outbox, but has no runner"),
            (Account.Kind.Tell("b", new Do(s => (s, Effects.None))), "$.Action"),
        })
        {
            Assert.Contains(cause, (await Assert.ThrowsAsync<UnstorableException>(() => bank["a"].SendAsync(new Do(s => (s with { Counted = 1 }, effect))).AsTask())).Message);
        }

        Assert.True((await bank["a"].FindAsync()).IsNone);
    }

    [Fact]
    public async Task A_failed_job_and_a_deadline_that_throws_are_stuck_until_they_are_retried_or_discarded()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 0);
        bank.Partner = (_, _) => throw new IOException("No line.");
        await bank["job"].SendAsync(new Work(7));
        await bank["retried"].SendAsync(new Arm("throws", TimeSpan.Zero));
        await bank["discarded"].SendAsync(new Arm("throws", TimeSpan.Zero));
        await bank.Host.UntilAsync(async () => await bank.Host.Stuck.ListAsync().CountAsync() == 3);
        var stuck = await bank.Host.Stuck.ListAsync().ToDictionaryAsync(item => item.Key!);
        Assert.Equal((StuckSort.Job, StuckSort.Deadline, "account", HealthStatus.Degraded), (stuck["job"].Sort, stuck["retried"].Sort, stuck["job"].Store, await bank.Host.HealthAsync()));

        bank.Partner = (call, _) => new(call.Number);
        await bank["retried"].SendAsync(new Count());
        await bank["discarded"].SendAsync(new Count());
        Assert.True(await bank.Host.Stuck.RetryAsync(stuck["job"].Id) && await bank.Host.Stuck.RetryAsync(stuck["retried"].Id) && await bank.Host.Stuck.DiscardAsync(stuck["discarded"].Id));

        await bank["job"].UntilAsync(s => s.Job.IsNone);
        await bank["retried"].UntilAsync(s => s.Fired.Count == 1);
        await bank.Host.UntilAsync(() => bank.Host.ActiveKeys == 0);
        Assert.Equal((0L, 0, HealthStatus.Healthy), (bank.Host.Sql("SELECT count(due) FROM keys"), (await bank["discarded"].ReadAsync()).Fired.Count, await bank.Host.HealthAsync()));
    }

    [Fact]
    public async Task Stuck_work_is_measured_by_kind_and_sort_and_goes_back_to_zero()
    {
        var kind = new Kind<Account, Command>("measured");
        await using var host = await KeyHost.StartAsync((host, services) => host.Add(services, kind, Account.AppOf));
        List<string> seen = [];
        using var listener = new MeterListener { InstrumentPublished = (instrument, all) => (instrument.Name == "ferp.stuck" ? all : null)?.EnableMeasurementEvents(instrument) };
        listener.SetMeasurementEventCallback<long>((_, count, tags, _) => seen.Add($"{tags[0].Value} {tags[1].Value} {count}"));
        listener.Start();
        await host.Stores.GetStore(kind, "a").SendAsync(new Do(s => (s, kind.Tell("b", new Log(-1)))));
        await host.DrainedAsync();

        listener.RecordObservableInstruments();
        await host.Stuck.DiscardAsync((await host.Stuck.ListAsync().SingleAsync()).Id);
        listener.RecordObservableInstruments();

        Assert.Equal(["Account:measured message 1", "Account:measured message 0"], seen.Where(line => line.StartsWith("Account:measured", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task What_a_deadline_sends_on_is_one_trace()
    {
        var kind = new Kind<Account, Command>("traced") { History = new(5, TimeSpan.FromDays(1)) };
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Ferp",
            Sample = (ref options) => options.Name.EndsWith(" traced", StringComparison.Ordinal) ? ActivitySamplingResult.AllDataAndRecorded : ActivitySamplingResult.None,
        };
        ActivitySource.AddActivityListener(listener);
        await using var host = await KeyHost.StartAsync((host, services) => host.Add(services, kind, key => Account.AppOf(key) with
        {
            Subscribe = s => [s.Counted == 1 ? Subscriptions.Deadline("now", TimeSpan.Zero, Effects.Batch(Effects.Send(new Count()), kind.Tell("b", new Log(1)))) : null],
        }));

        await host.Stores.GetStore(kind, "a").SendAsync(new Count());
        await host.Stores.GetStore(kind, "b").UntilAsync(s => s.Numbers.Count == 1);

        var fired = (await host.Stores.GetStore(kind, "a").HistoryAsync())[1];
        Assert.Equal(("deadline 'now'", fired.TraceId ?? "a trace"), (fired.From, (await host.Stores.GetStore(kind, "b").HistoryAsync())[0].TraceId));
    }

    [Fact]
    public async Task A_trace_goes_on_through_a_message_a_request_and_a_restart()
    {
        await using var bank = await Bank.OpenAsync();
        var traces = new ConcurrentQueue<string?>();
        bank.Partner = (call, _) =>
        {
            traces.Enqueue(Activity.Current?.TraceId.ToString());
            return new(call.Number);
        };
        bank.Host.Storage.Fate = changes => changes.Any(change => change is OutboxClaim or KeyWrite { Received.Count: > 0 }) ? CommitFate.CrashesBefore : CommitFate.Lands;
        var request = new Activity("request").Start();
        await bank["a"].SendAsync(new Do(s => (s, Account.Kind.Tell("b", new Post(1, Reports: true)))));
        request.Stop();

        await bank.RestartAsync(crashes: true);
        await bank["b"].UntilAsync(s => s.Numbers.Count == 1);

        Assert.Equal(Enumerable.Repeat(request.TraceId.ToString(), 3), (await bank["b"].HistoryAsync()).Select(turn => turn.TraceId).Concat(traces));
    }
}
