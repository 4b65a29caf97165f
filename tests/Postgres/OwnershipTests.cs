namespace Ferp.Tests.Keys;

public sealed class OwnershipTests
{
    private const string Due = "SELECT substring(json::text FROM '\"due\":\"[^\"]+') FROM states";

    [Fact]
    public async Task Of_several_that_start_at_once_one_makes_the_schema_and_runs_and_a_standby_takes_over_its_work()
    {
        var (where, calls) = (Server.Shared.NewSchema(), 0);
        var all = Enumerable.Range(0, 3).Select(_ => new Instance(Instance.Keys(where, (call, cancel) => Interlocked.Increment(ref calls) == 1 ? Bank.Never(call, cancel) : new(7)))).ToList();
        var owner = await await Task.WhenAny(all.Select(each => each.Started.ContinueWith(_ => each, TaskScheduler.Default)));
        await owner.Started;
        var standbys = all.Except([owner]).ToList();
        await Task.WhenAll(standbys.Select(each => each.StandingBy));
        await owner["a"].SendAsync(new Work(1));
        await owner["a"].SendAsync(new Count());
        Assert.Equal((1, false), (calls, standbys.Exists(each => each.Started.IsCompleted)));

        await standbys[1].DisposeAsync();
        await owner.DisposeAsync();

        await using var heir = standbys[0];
        await heir.Started;
        await heir["a"].UntilAsync(s => s.Job.IsNone);
    }

    [Fact]
    public async Task An_owner_of_keys_that_has_lost_its_lock_commits_nothing_and_stops_its_host()
    {
        var where = Server.Shared.NewSchema();
        await using var old = await Instance.StartAsync(Instance.Keys(where));
        await old["a"].SendAsync(new Count());
        await TakeOverAsync(where, "keys");

        await Assert.ThrowsAsync<StorageException>(() => old["a"].SendAsync(new Count()).AsTask());

        await old.ToldToStop;
        await using var heir = await Instance.StartAsync(Instance.Keys(where));
        Assert.Equal((2, HealthStatus.Unhealthy), (await heir["a"].AskAsync(new Count()), await old.HealthAsync()));
    }

    [Fact]
    public async Task An_idle_owner_of_keys_or_of_a_store_finds_out_too()
    {
        var where = Server.Shared.NewSchema();
        await using var keys = await Instance.StartAsync(Instance.Keys(where));
        await using var single = await Instance.StartAsync(Instance.OneStore(where));

        await TakeOverAsync(where, "keys");
        await TakeOverAsync(where, "store single");

        await Task.WhenAll(keys.ToldToStop, single.ToldToStop);
        await Assert.ThrowsAsync<StorageException>(() => single.Store.SendAsync(new Count()).AsTask());
    }

    [Fact]
    public async Task A_single_store_has_a_standby_and_keeps_its_deadlines_and_a_copy_from_a_migration()
    {
        var where = Server.Shared.NewSchema();
        var first = await Instance.StartAsync(Instance.OneStore(where));
        await using var second = new Instance(Instance.OneStore(where, options => (options.Version, options.Migrations[1]) = (2, json => json)));
        await second.StandingBy;
        await first.Store.SendAsync(new Arm("far\0off", TimeSpan.FromDays(9)));
        var due = Server.Shared.Sql(where.Schema, Due);

        await first.DisposeAsync();
        await second.Started;
        await second.Store.SendAsync(new Post(5, Reports: true));
        await second.Store.WaitForAsync(s => s.Numbers.Contains(5)).WaitAsync(KeyHost.Patience);

        Assert.Equal((Assert.IsType<string>(due), 1L), (Server.Shared.Sql(where.Schema, Due), Server.Shared.Sql(where.Schema, "SELECT version FROM replaced_states")));
    }

    [Fact]
    public async Task Through_crashes_of_the_server_nothing_that_was_acknowledged_is_lost_or_doubled()
    {
        using var server = new Server();
        await using var only = await Instance.StartAsync(Instance.Keys(server.NewSchema()));
        var (sent, crashes) = (0, Task.Run(async () =>
        {
            foreach (var count in new[] { 20, 60 })
            {
                await InsistAsync(() => only["sum"].UntilAsync(s => s.Numbers.Count >= count));
                server.Crash();
            }
        }));

        await Task.WhenAll(Enumerable.Range(0, 8).Select(async caller =>
        {
            for (var after = 0; after < 5 && sent < 100_000; after += crashes.IsCompleted ? 1 : 0)
            {
                var number = Interlocked.Increment(ref sent);
                await InsistAsync(() => only[$"{caller}"].SendAsync(new Forward("sum", number), $"{number}").AsTask());
            }
        }).Append(crashes));

        Assert.Equal(Enumerable.Range(1, sent), (await only["sum"].UntilAsync(s => s.Numbers.Count >= sent)).Numbers.Order());
        Assert.Equal(sent, (await only.Stores.ListAsync(Account.Kind).ToListAsync()).Sum(each => each.Value.Counted));

        static async Task InsistAsync(Func<Task> call)
        {
            using var patience = new CancellationTokenSource(KeyHost.Patience);
            while (await Xunit.Record.ExceptionAsync(call) is { } failure)
            {
                Assert.IsType<StorageException>(failure);

                // A server that is coming back gives no signal.
                await Task.Delay(20, patience.Token);
            }
        }
    }

    /// <summary>Does what a standby does when the owner's connection breaks, with no moment between for the owner to come back in.</summary>
    private static Task<object?> TakeOverAsync(PostgresOptions where, string name) => Task.Run(() => Server.Shared.Sql(where.Schema, $"""
        UPDATE owners SET epoch = epoch + 1 WHERE name = '{name}'; COMMIT;
        SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory' AND (classid::bigint << 32) + objid::bigint = {Text.LockOf(where.Schema, name)}
        """));
}
