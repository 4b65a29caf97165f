using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Tests.Durability;

public class CommitTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly App<int> Counter = new(0);

    [Fact]
    public async Task Nothing_sees_a_step_until_it_is_stored()
    {
        var (storage, seen) = (new FakeStorage(), new List<string>());
        var app = Counter with
        {
            Subscribe = count => [count > 0 ? Subscriptions.Of<int, string>((_, what) => Subscriptions.Cleanup(Note(what)), "subscription") : null],
            Observe = step => seen.AddRange(step.State > 0 ? [$"observer {storage.Stored!.Json}"] : []),
        };
        await using var host = await Hosted.StartAsync(app, storage);
        storage.Hold();

        var dispatch = host.Store.DispatchAsync(count => (count + 1, Effects.Thunk(() => { Note("effect"); return Effects.None; })));

        Assert.Equal((false, 0, 0), (dispatch.IsCompleted, host.Store.State, seen.Count));
        storage.Release();
        Assert.Equal(1, await dispatch);
        Assert.Equal(["subscription 1", "observer 1", "effect 1"], seen);

        Action Note(string what)
        {
            seen.Add($"{what} {storage.Stored!.Json}");
            return () => { };
        }
    }

    [Fact]
    public async Task A_job_whose_result_cannot_be_stored_is_not_run_again_and_degrades_health_while_it_is_listed()
    {
        var charges = 0;
        var charge = Effects.Call(_ => Task.FromResult(++charges)).Map(_ => Effects.Act<string>(_ => ("\ud800", Effects.None)));
        var app = new App<string>("") { Subscribe = s => [s is "paying" ? Subscriptions.Job("A-1", charge).Retry(LanguageExt.Schedule.spaced(1)) : null] };
        await using var host = await Hosted.StartAsync(app, new FakeStorage());

        await host.Store.DispatchAsync(_ => ("paying", Effects.None));
        await host.Store.IdleAsync();
        host.Time.Advance(Second);
        await host.Store.IdleAsync();

        Assert.Equal((1, HealthStatus.Degraded, "A-1"), (charges, await host.HealthAsync(), Assert.Single(host.Faults).Key));
        await host.Store.DispatchAsync(_ => ("given up", Effects.None));
        Assert.Equal(HealthStatus.Healthy, await host.HealthAsync());
    }

    [Fact]
    public async Task Steps_that_wait_together_share_one_write_and_an_unchanged_state_needs_none()
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(Counter, storage);
        storage.Hold();

        var dispatches = Enumerable.Range(0, 64).Select(_ => host.Store.DispatchAsync(Increment).AsTask()).ToList();
        storage.Release();

        Assert.Equal(Enumerable.Range(1, 64), await Task.WhenAll(dispatches));
        await host.Store.DispatchAsync(count => (count, Effects.None));
        Assert.Equal(3, storage.Writes);
    }

    [Fact]
    public async Task A_state_that_is_changed_in_place_is_stored_all_the_same()
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(new App<List<int>>([]), storage);

        await host.Store.DispatchAsync(list => { list.Add(1); return (list, Effects.None); });

        Assert.Equal("[1]", storage.Stored!.Json);
    }

    [Fact]
    public async Task A_failed_write_is_heard_changes_nothing_and_spoils_health_until_storage_is_back()
    {
        var (storage, ran) = (new FakeStorage(), false);
        await using var host = await Hosted.StartAsync(Counter, storage);
        storage.FailsWrites = true;

        var failure = await Assert.ThrowsAsync<StorageException>(
            async () => await host.Store.DispatchAsync(count => (count + 1, Effects.Thunk(() => { ran = true; return Effects.None; }))));
        host.Time.Advance(Second);

        Assert.Contains("The disk is full.", failure.Message);
        Assert.Equal((0, HealthStatus.Unhealthy, FaultKind.Commit), (host.Store.State, await host.HealthAsync(), Assert.Single(host.Faults).Kind));
        storage.FailsWrites = false;
        host.Time.Advance(Second);
        Assert.Equal((0, false, HealthStatus.Healthy), (host.Store.State, ran, await host.HealthAsync()));
    }

    [Fact]
    public async Task A_write_that_landed_though_its_reply_was_lost_succeeds()
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(Counter, storage);
        storage.LosesReplies = true;

        Assert.Equal((1, 2), (await host.Store.DispatchAsync(Increment), await host.Store.DispatchAsync(Increment)));
        Assert.Empty(host.Faults);
    }

    [Theory]
    [InlineData("time", "0")]
    [InlineData("dispatch", "10")]
    [InlineData("stop", "0")]
    public async Task A_write_that_landed_but_was_reported_as_failed_is_undone(string next, string json)
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(Counter, storage);
        storage.LosesReplies = storage.FailsReads = true;
        await Assert.ThrowsAsync<StorageException>(async () => await host.Store.DispatchAsync(Increment));
        Assert.Equal("1", storage.Stored!.Json);

        storage.LosesReplies = storage.FailsReads = false;
        host.Time.Advance(next == "time" ? Second : TimeSpan.Zero);
        await (next == "dispatch" ? host.Store.DispatchAsync(count => (count + 10, Effects.None)).AsTask() : next == "stop" ? host.Host.StopAsync() : Task.CompletedTask);

        Assert.Equal(json, storage.Stored.Json);
    }

    [Fact]
    public async Task Another_writers_state_is_never_overwritten()
    {
        var storage = new FakeStorage();
        await using var first = await Hosted.StartAsync(Counter, storage);
        await using var second = await Hosted.StartAsync(Counter, storage);
        await second.Store.DispatchAsync(_ => (50, Effects.None));

        var failure = await Assert.ThrowsAsync<StorageException>(async () => await first.Store.DispatchAsync(Increment));
        first.Time.Advance(10 * Second);
        await Assert.ThrowsAsync<StorageException>(async () => await first.Store.DispatchAsync(Increment));

        Assert.Contains("Something other than the store", failure.Message);
        Assert.Equal(("50", HealthStatus.Unhealthy), (storage.Stored!.Json, await first.HealthAsync()));
    }

    [Fact]
    public async Task A_result_that_waits_for_storage_fails_once_another_writer_is_found()
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(new App<int>(0, Effects.Delay(Second, Effects.Act<int>(Increment))), storage);
        storage.FailsWrites = true;
        host.Time.Advance(Second);

        (storage.FailsWrites, storage.Stored) = (false, new("another", 1, "50"));
        host.Time.Advance(Second);

        await host.Store.IdleAsync().WaitAsync(Hosted.Patience);
        Assert.Contains("Something other than the store", host.Faults.Last().Exception.Message);
        Assert.Equal((0, "50"), (host.Store.State, storage.Stored.Json));
    }

    [Fact]
    public async Task Results_of_effects_jobs_and_timeouts_wait_in_order_for_storage_to_come_back()
    {
        var (storage, answer, runs) = (new FakeStorage(), new TaskCompletionSource<string>(), 0);
        var app = new App<string>("", Effects.Batch(Effects.Delay(Second, Append("a")), Effects.Delay(2 * Second, Append("b"))))
        {
            Subscribe = text =>
            [
                text.Contains('c') ? null : Subscriptions.After(3 * Second, Append("c")),
                text.Contains('d') ? null : Subscriptions.Job("d", Effects.Call(_ => { runs++; return answer.Task; }).Map(Append)),
                Subscriptions.Every(3.5 * Second, Append("tick")),
            ],
        };
        await using var host = await Hosted.StartAsync(app, storage);
        storage.FailsWrites = true;

        host.Time.Advance(4 * Second);
        answer.SetResult("d");
        Assert.Equal(("", 1), (host.Store.State, host.Faults.Count));
        storage.FailsWrites = false;
        host.Time.Advance(Second);

        await host.Store.IdleAsync().WaitAsync(Hosted.Patience);
        Assert.Equal(("abctickd", "\"abctickd\"", 1), (host.Store.State, storage.Stored!.Json, runs));

        static Eff Append(string more) => Effects.Act<string>(text => (text + more, Effects.None));
    }

    [Fact]
    public async Task A_refused_state_fails_its_own_step_and_not_those_that_shared_its_commit()
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(new App<string>(""), storage);
        storage.Hold();

        var dispatches = Seq("a", "b", "\ud800", "c").Map(more => host.Store.TryDispatchAsync(text => (text + more, Effects.None)).AsTask()).ToList();
        storage.Release();

        Assert.Equal("True True False True", string.Join(' ', await Task.WhenAll(dispatches)));
        Assert.Equal(("\"abc\"", HealthStatus.Healthy), (storage.Stored!.Json, await host.HealthAsync()));
        Assert.IsType<UnstorableException>(Assert.Single(host.Faults).Exception);
    }

    [Fact]
    public async Task A_write_that_hangs_does_not_hold_a_host_that_is_out_of_time()
    {
        var storage = new FakeStorage();
        await using var host = await Hosted.StartAsync(Counter, storage);
        storage.Hold();
        var dispatch = host.Store.TryDispatchAsync(Increment);

        await host.Host.StopAsync(new CancellationToken(canceled: true)).WaitAsync(Hosted.Patience);

        Assert.False(await dispatch.AsTask().WaitAsync(Hosted.Patience));
        storage.Release();
    }

    private static (int, Eff) Increment(int count) => (count + 1, Effects.None);
}
