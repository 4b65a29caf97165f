using System.Collections.Concurrent;
using Orleans.Runtime;
using Orleans.Storage;

namespace Ferp.Tests.Keys;

/// <summary>A kind in a cluster that has no SQL, and its way from there to PostgreSQL.</summary>
public sealed class GrainStorageTests
{
    private readonly Records records = new();
    private readonly ConcurrentQueue<string> warnings = [];

    [Fact]
    public async Task Replies_ids_and_deadlines_outlive_the_silo()
    {
        await using (var before = new Silos())
        {
            var account = (await AddAsync(before)).Account("a");
            Assert.Equal("1 1", string.Join(' ', await Task.WhenAll(account.AskAsync(new Count(IsLate: true), "late").AsTask(), account.AskAsync(new Count(), "late").AsTask())));
            await account.SendAsync(new Count(), "only sent");
            await account.SendAsync(new Arm("soon", TimeSpan.Zero));
            await Silos.EventuallyAsync(async () => !(await account.ReadAsync()).Fired.IsEmpty);
        }

        await using var after = new Silos();
        await AddAsync(after);
        var client = await after.AddClientAsync();

        Assert.Equal((1, 2, 3), (await client.Account("a").AskAsync(new Count(), "late"), await client.Account("a").AskAsync(new Count(), "only sent"), await client.Account("a").AskAsync(new Count())));
        Assert.Equal((Prelude.Some(1), true), ((await client.Account("a").FindAsync()).Map(s => s.Fired.Count), (await client.Account("b").FindAsync()).IsNone));
    }

    [Fact]
    public async Task An_ask_that_repeats_a_send_waits_for_the_late_reply()
    {
        await using var silos = new Silos();
        var answer = new TaskCompletionSource<int>();
        var account = (await AddAsync(silos, partner: (_, _) => new(answer.Task))).Account("a");
        await account.SendAsync(new Count(IsLate: true), "once");

        var repeat = account.AskAsync(new Count(IsLate: true), "once");
        Assert.Equal(2, await account.AskAsync(new Count()));
        answer.SetResult(42);

        Assert.Equal(42, await repeat);
    }

    [Fact]
    public async Task A_message_with_an_id_that_meets_an_activation_that_is_out_of_date_is_applied_by_the_next()
    {
        await using var silos = new Silos();
        await using var other = new Silos();
        var (stale, fresh) = ((await AddAsync(silos)).Account("a"), (await AddAsync(other)).Account("a"));
        await stale.SendAsync(new Log(1));
        await fresh.SendAsync(new Log(2));

        Assert.Equal([1, 2, 3], (await stale.SendAsync(new Log(3), "third")).Numbers.ToList());
    }

    [Fact]
    public async Task A_record_keeps_only_its_latest_replies_and_says_so_of_the_rest()
    {
        await using var silos = new Silos();
        var account = (await AddAsync(silos)).Account("a");
        var wordy = new Do(s => (s with { Counted = s.Counted + 1 }, Effects.Reply(new string('x', 10_000))));

        foreach (var id in "abcdefgh")
        {
            await account.AskAsync<string>(wordy, $"{id}");
        }

        Assert.Equal(10_000, (await account.AskAsync<string>(wordy, "e")).Length);
        Assert.Contains("no reply to it is stored", (await Assert.ThrowsAsync<ReplyException>(() => account.AskAsync<string>(wordy, "d").AsTask())).Message);
        Assert.Equal(8, (await account.ReadAsync()).Counted);
    }

    [Fact]
    public async Task Calls_to_a_new_key_that_are_not_awaited_keep_their_order()
    {
        await using var silos = new Silos();
        var silo = await AddAsync(silos);

        foreach (var account in Enumerable.Range(0, 20).Select(index => silo.Account($"k{index}")))
        {
            await Task.WhenAll(Enumerable.Range(0, 50).Select(number => account.SendAsync(new Log(number)).AsTask()).ToList());
            Assert.Equal(Enumerable.Range(0, 50), (await account.ReadAsync()).Numbers);
        }
    }

    [Fact]
    public async Task What_needs_SQL_says_so()
    {
        await using var silos = new Silos();
        var silo = await AddAsync(silos);
        Func<Task>[] calls =
        [
            () => silo.Account("a").DeleteAsync(), () => silo.Account("a").HistoryAsync().AsTask(), () => silo.Account("a").WatchAsync().FirstAsync().AsTask(),
            () => silo.Stores().CountAsync(Account.Kind).AsTask(), () => silo.Stores().ListAsync(Account.Kind).ToListAsync().AsTask(),
        ];

        foreach (var call in calls)
        {
            Assert.Contains("needs SQL", (await Assert.ThrowsAsync<NotSupportedException>(call)).Message);
        }

        Assert.Contains("AddFerpPostgres", (await Assert.ThrowsAsync<UnstorableException>(() => silo.Account("a").SendAsync(new Forward("b", 1)).AsTask())).Message);
        Assert.Contains("KeepFor, History or RefusesReusedIds needs SQL", Assert.Single(warnings));
    }

    [Fact]
    public async Task A_request_for_the_outbox_of_a_silo_with_no_reminders_is_refused_with_its_turn()
    {
        await using var silos = new Silos();
        var silo = await silos.AddAsync(silo => silo.AddFerpStores().Services.AddKeyedSingleton<IGrainStorage>("Default", records)
            .AddFerp(Account.Kind, key => new(new(key), Account.Update)).AddRunner<Call, int>(Bank.Never));

        Assert.Contains("need reminders", (await Assert.ThrowsAsync<UnstorableException>(() => silo.Account("a").SendAsync(new Post(1)).AsTask())).Message);

        Assert.Equal(1, await silo.Account("a").AskAsync(new Count()));
    }

    [Fact]
    public async Task What_the_provider_will_never_take_is_a_final_error()
    {
        await using var silos = new Silos();
        var silo = await AddAsync(silos);

        await Assert.ThrowsAsync<UnstorableException>(() => silo.Account(new string('k', 200)).SendAsync(new Count()).AsTask());
        await Assert.ThrowsAsync<UnstorableException>(() => silo.Account("a").SendAsync(new Do(s => (s with { Tags = Prelude.Seq1(new string('x', 200_000)) }, Effects.None))).AsTask());

        Assert.Equal(1, await silo.Account("a").AskAsync(new Count()));
    }

    [Fact]
    public async Task Keys_are_copied_to_PostgreSQL_with_their_ids_deadlines_jobs_and_outbox()
    {
        var (where, time) = (Server.Shared.NewSchema(), new Microsoft.Extensions.Time.Testing.FakeTimeProvider(new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero)));
        await using (var before = new Silos())
        {
            var old = await AddAsync(before, services => services.AddSingleton<TimeProvider>(time), Bank.Never);
            await old.Account("a").AskAsync(new Count(), "asked");
            await old.Account("a").SendAsync(new Arm("later", TimeSpan.FromDays(2)));
            await old.Account("b").SendAsync(new Post(5, Reports: true));
            await old.Account("c").SendAsync(new Work(6));
            await old.Account("used").SendAsync(new Log(1));
        }

        time.Advance(TimeSpan.FromMinutes(5));
        await using var after = new Silos();
        var silo = await AddAsync(after, services => services.AddSingleton<TimeProvider>(time).AddFerpPostgres(where));
        await silo.Account("used").SendAsync(new Log(2));

        Assert.Equal(["never"], await silo.Stores().CopyFromGrainStorageAsync(Account.Kind, ["a", "b", "c", "never"]));

        Assert.Equal((1, 2), (await silo.Account("a").AskAsync(new Count(), "asked"), await silo.Account("a").AskAsync(new Count(), "new")));
        await silo.Account("b").UntilAsync(s => s.Numbers.Contains(5));
        await silo.Account("c").UntilAsync(s => s.Numbers.Contains(6));
        Assert.Empty(await silo.Stores().CopyFromGrainStorageAsync(Account.Kind, ["a", "b"]));
        time.Advance(TimeSpan.FromDays(2) - TimeSpan.FromMinutes(5));
        Assert.Equal(2, (await silo.Account("a").UntilAsync(s => s.Fired.Count == 1)).Counted);
        Assert.Contains("already", (await Assert.ThrowsAsync<StorageException>(() => silo.Stores().CopyFromGrainStorageAsync(Account.Kind, ["used"]))).Message);
    }

    [Fact]
    public async Task Copied_ids_hold_in_a_process_without_Orleans()
    {
        var where = Server.Shared.NewSchema();
        await using (var before = new Silos())
        {
            await (await AddAsync(before)).Account("a").AskAsync(new Count(), "asked");
        }

        await using (var copier = new Silos())
        {
            await (await AddAsync(copier, services => services.AddFerpPostgres(where))).Stores().CopyFromGrainStorageAsync(Account.Kind, ["a"]);
        }

        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddFerpPostgres(where).AddFerp(Account.Kind, Account.AppOf);
        using var alone = builder.Build();
        await alone.StartAsync().WaitAsync(KeyHost.Patience);

        Assert.Equal((1, 2), (await alone.Account("a").AskAsync(new Count(), "asked"), await alone.Account("a").AskAsync(new Count(), "new")));
        await alone.StopAsync();
    }

    private Task<IHost> AddAsync(Silos silos, Action<IServiceCollection>? more = null, Func<Call, CancellationToken, ValueTask<int>>? partner = null) => silos.AddAsync(silo =>
    {
        silo.AddFerpStores().UseInMemoryReminderService().Services.AddKeyedSingleton<IGrainStorage>("Default", records).AddFerp(Account.Kind, Account.AppOf)
            .Configure(options => (options.ShutdownGrace, options.OnWarning) = (TimeSpan.Zero, warnings.Enqueue))
            .AddRunner(partner ?? ((call, _) => new(call.Number)));
        more?.Invoke(silo.Services);
    });

    /// <summary>A grain storage that outlives its silos, and has limits as real ones do.</summary>
    private sealed class Records : IGrainStorage
    {
        private readonly ConcurrentDictionary<GrainId, string> held = [];

        public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            grainState.RecordExists = held.TryGetValue($"{grainId}".Length > 150 ? throw new Npgsql.PostgresException("Too long.", "ERROR", "ERROR", "22001") : grainId, out var json);
            grainState.ETag = json;
            grainState.State = json is null ? grainState.State : System.Text.Json.JsonSerializer.Deserialize<T>(json)!;
            return Task.CompletedTask;
        }

        public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
        {
            if (held.GetValueOrDefault(grainId) != grainState.ETag)
            {
                throw new InconsistentStateException("The ETag is another.");
            }

            grainState.ETag = held[grainId] = System.Text.Json.JsonSerializer.Serialize(grainState.State) is { Length: < 100_000 } json ? json : throw new ArgumentOutOfRangeException(nameof(grainState), "Too large.");
            return Task.CompletedTask;
        }

        public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => throw new NotSupportedException();
    }
}
