namespace Ferp.Tests.Keys;

public sealed class SleepTests
{
    [Fact]
    public async Task An_idle_key_leaves_memory_and_one_with_work_in_flight_stays()
    {
        await using var bank = await Bank.OpenAsync();
        var result = new TaskCompletionSource<Eff>();
        await bank["idle"].SendAsync(new Count());
        await bank["busy"].SendAsync(new Do(s => (s, Effects.Defer(result.Task))));

        bank.Host.Time.Advance(TimeSpan.FromMinutes(1));
        await bank.Host.UntilAsync(() => bank.Host.ActiveKeys == 1);
        result.SetResult(Effects.Send(new Count()));

        await bank["busy"].UntilAsync(s => s.Counted == 1);
    }

    [Fact]
    public async Task A_key_stays_until_its_throttle_opens()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 0);
        var throttled = new Do(s => (s, Effects.Send(new Count()).Throttle("once an hour", TimeSpan.FromHours(1))));

        await bank["a"].SendAsync(throttled);
        bank.Host.Time.Advance(TimeSpan.FromMinutes(59));

        Assert.Equal(1, (await bank["a"].SendAsync(throttled)).Counted);
        bank.Host.Time.Advance(TimeSpan.FromMinutes(1));
        await bank.Host.UntilAsync(() => bank.Host.ActiveKeys == 0);
    }

    [Fact]
    public async Task At_the_limit_a_caller_waits_for_a_busy_key_and_is_refused_if_subscriptions_hold_them_all()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxActiveKeys = 2);
        bank.Partner = Bank.Never;
        var result = new TaskCompletionSource<Eff>();
        await bank["held"].SendAsync(new Work(1));
        await bank["busy"].SendAsync(new Do(s => (s, Effects.Defer(result.Task))));
        using var impatient = new CancellationTokenSource();

        var (gone, waiting) = (bank["gone"].SendAsync(new Count(), cancel: impatient.Token).AsTask(), bank["next"].SendAsync(new Work(2)).AsTask());
        await impatient.CancelAsync();
        Assert.False(waiting.IsCompleted);
        result.SetResult(Effects.None);
        await waiting.WaitAsync(KeyHost.Patience);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => gone);
        Assert.Contains("MaxActiveKeys", (await Assert.ThrowsAnyAsync<InvalidOperationException>(() => bank["third"].SendAsync(new Count()).AsTask())).Message);
        Assert.Equal(1, await bank["held"].AskAsync(new Count()));
    }

    [Fact]
    public async Task Callers_past_a_keys_queue_wait_for_a_place()
    {
        await using var bank = await Bank.OpenAsync(store: options => options.MaxQueueLength = 2);
        var answer = new TaskCompletionSource<int>();
        bank.Partner = (_, _) => new(answer.Task);

        var asks = Enumerable.Range(0, 10).Select(_ => bank["a"].AskAsync(new Count(IsLate: true)).AsTask()).ToList();
        Assert.Equal(2, (await bank["a"].UntilAsync(s => s.Counted >= 2)).Counted);
        await bank["other"].SendAsync(new Count());
        Assert.Equal(2, (await bank["a"].ReadAsync()).Counted);
        answer.SetResult(0);

        await Task.WhenAll(asks).WaitAsync(KeyHost.Patience);
        Assert.Equal(10, (await bank["a"].ReadAsync()).Counted);
    }

    [Fact]
    public async Task Many_overdue_deadlines_all_fire_once_through_a_small_memory()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxActiveKeys = 8);
        await Task.WhenAll(Enumerable.Range(0, 600).Select(key => bank[$"{key}"].SendAsync(new Arm("due", TimeSpan.FromHours(1))).AsTask()));
        await bank.Host.CrashAsync();
        bank.Host.Time.Advance(TimeSpan.FromDays(1));

        await bank.RestartAsync();

        await bank.Host.UntilAsync(() => bank.Host.Sql("SELECT count(due) FROM keys") is 0L);
        Assert.Equal(600, await bank.Host.Stores.ListAsync(Account.Kind).CountAsync(each => each.Value.Fired.Count == 1));
    }

    [Fact]
    public async Task Keys_resume_at_the_stated_rate_and_a_new_message_does_not_wait_for_them()
    {
        await using var bank = await Bank.OpenAsync(options => options.ResumesPerSecond = 1);
        bank.Partner = Bank.Never;
        await Task.WhenAll(Enumerable.Range(0, 200).Select(key => bank[$"{key}"].SendAsync(new Work(key)).AsTask()));

        await bank.RestartAsync(crashes: true);

        Assert.Equal((1, 1), (await bank["199"].AskAsync(new Count()), await bank["new"].AskAsync(new Count())));
        Assert.InRange(bank.Host.ActiveKeys, 2, 199);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public async Task A_finished_key_is_deleted_when_it_has_been_kept_long_enough(int idleKeys)
    {
        await using var bank = await Bank.OpenAsync(options => (options.MaxIdleKeys, options.IdleTimeout) = (idleKeys, TimeSpan.FromDays(99)));
        foreach (var key in new[] { "finished", "asked", "changed", "revived" })
        {
            await bank[key].SendAsync(new Finish());
        }

        bank.Host.Time.Advance(TimeSpan.FromDays(6));
        await bank["asked"].SendAsync(new Log());
        await bank["changed"].SendAsync(new Count());
        await bank["revived"].SendAsync(new Finish(false));

        bank.Host.Time.Advance(TimeSpan.FromDays(1));
        await bank.Host.UntilAsync(async () => await KeysAsync() is ["changed", "revived"]);
        bank.Host.Time.Advance(TimeSpan.FromDays(6));
        await bank.Host.UntilAsync(async () => await KeysAsync() is ["revived"]);

        ValueTask<string[]> KeysAsync() => bank.Host.Stores.ListAsync(Account.Kind).Select(each => each.Key).ToArrayAsync();
    }

    [Fact]
    public async Task An_expiry_waits_for_the_work_of_its_key_which_may_revive_it()
    {
        await using var bank = await Bank.OpenAsync();
        var result = new TaskCompletionSource<Eff>();
        await bank["revived"].SendAsync(new Do(s => (s with { IsFinished = true }, Effects.Defer(result.Task).ToFx().Map(_ => Effects.Send(new Finish(false))))));
        await bank["later"].SendAsync(new Do(s => (s with { IsFinished = true }, Effects.Defer(result.Task))));
        await bank["quiet"].SendAsync(new Finish());

        bank.Host.Time.Advance(TimeSpan.FromDays(7));
        await bank.Host.UntilAsync(async () => (await bank["quiet"].FindAsync()).IsNone);
        Assert.Equal(2, await bank.Host.Stores.CountAsync(Account.Kind));
        result.SetResult(Effects.None);

        await bank.Host.UntilAsync(async () => (await bank["later"].FindAsync()).IsNone);
        Assert.True((await bank["revived"].FindAsync()).Exists(s => !s.IsFinished));
    }

    [Fact]
    public async Task A_deadline_that_came_before_a_keys_expiry_fires_even_if_both_are_overdue()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["a"].SendAsync(new Arm("last word", TimeSpan.FromDays(1)));
        await bank["a"].SendAsync(new Finish());
        await bank.Host.StopAsync();
        bank.Host.Time.Advance(TimeSpan.FromDays(30));

        await bank.RestartAsync();

        await bank["a"].UntilAsync(s => s.Fired.Count == 1);
    }

    [Fact]
    public async Task A_stuck_deadline_keeps_its_key_from_expiring_until_it_is_discarded()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["stuck"].SendAsync(new Arm("throws", TimeSpan.Zero));
        await bank["stuck"].SendAsync(new Finish());
        await bank["quiet"].SendAsync(new Finish());
        await bank.Host.UntilAsync(() => bank.Host.Stuck.ListAsync().AnyAsync());

        bank.Host.Time.Advance(TimeSpan.FromDays(8));
        await bank.Host.UntilAsync(async () => (await bank["quiet"].FindAsync()).IsNone);
        Assert.True(await bank.Host.Stuck.DiscardAsync((await bank.Host.Stuck.ListAsync().SingleAsync()).Id));

        await bank.Host.UntilAsync(async () => (await bank["stuck"].FindAsync()).IsNone);
    }

    [Fact]
    public async Task A_key_whose_deletion_fails_carries_on_with_its_job()
    {
        await using var bank = await Bank.OpenAsync();
        bank.Partner = Bank.Never;
        await bank["a"].SendAsync(new Work(1));
        await bank.Host.UntilAsync(() => bank.Calls.Count == 1);
        bank.Host.Storage.Fate = changes => changes.OfType<KeyDelete>().Any() ? CommitFate.Fails : CommitFate.Lands;

        await Assert.ThrowsAsync<StorageException>(() => bank["a"].DeleteAsync());

        await bank.Host.UntilAsync(() => bank.Calls.Count == 2);
    }
}
