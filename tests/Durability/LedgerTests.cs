using Ferp.Functional.DI;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Tests.Durability;

/// <summary>The deadlines and the outbox of a store that has one record.</summary>
public sealed class LedgerTests : IDisposable
{
    private const string Format1 =
        """{"$ferp.ledger":{"format":1,"deadlines":[{"child":"","name":"plan 1","time":"90.00:00:00","due":"2000-03-31T00:00:00+00:00","hasFired":false}],"outbox":""" +
        """[{"id":"ID","request":{"type":"Letter","version":1,"json":"{\u0022Number\u0022:7}"},"tries":1,"error":null,"parkedAt":"0001-01-01T00:00:00+00:00"}]},"state":""";

    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly OutboxOptions OneTry = new() { Retry = Schedule.Never };

    private readonly Folder folder = new();
    private readonly FakeStorage storage = new();
    private readonly Courier courier = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("office.db")]
    [InlineData(null)]
    public async Task A_deadline_and_a_request_outlive_restarts_and_each_ends_once(string? file)
    {
        DateTimeOffset start;
        await using (var first = await StartAsync(file: file))
        {
            start = first.Time.GetUtcNow();
            await first.SendAsync(new Plan(1, 90));
            await first.SendAsync(new Post(7));
        }

        await using (var second = await StartAsync(start + (89 * Day), file))
        {
            await Task.Run(() => courier.Tries.Last().Answer.SetResult(7));
            Assert.Empty((await second.RestAsync()).Rung);
            Assert.Equal(Seq1(1), (await second.AfterAsync(Day)).Rung);
        }

        await using var third = await StartAsync(start + (900 * Day), file);
        Assert.Equal((Seq1(1), Seq1(7)), (third.Store.State.Rung, third.Store.State.Done));
        Assert.Equal([courier.Tries.First().Delivery, courier.Tries.First().Delivery with { Try = 2 }], courier.Tries.Select(each => each.Delivery));
    }

    [Fact]
    public async Task The_ledger_has_a_fixed_form_and_is_there_only_while_it_holds_something()
    {
        await using var host = await StartAsync();
        await host.SendAsync(new Plan(1, 90));
        await host.SendAsync(new Post(7));

        Assert.StartsWith(Format1.Replace("ID", courier.Tries.Single().Delivery.Id, StringComparison.Ordinal), storage.Stored!.Json);
        await Task.Run(() => courier.Tries.Single().Answer.SetResult(7));
        await host.RestAsync();
        await host.SendAsync(new Plan(1, null));
        Assert.StartsWith("{\"Plans\"", storage.Stored.Json);
    }

    [Fact]
    public async Task A_newer_ledger_fails_the_start_and_is_left_as_it_is()
    {
        storage.Stored = new("earlier", 1, Format1.Replace("\"format\":1", "\"format\":2", StringComparison.Ordinal) + "{}}");

        Assert.Contains("have format 2", (await Assert.ThrowsAsync<StorageException>(() => Hosted.StartAsync(Office.App, storage))).Message);
        Assert.Equal(0, storage.Writes);
    }

    [Fact]
    public async Task A_restart_with_only_a_deadline_writes_nothing_and_a_migration_sees_only_the_state()
    {
        await using (var first = await StartAsync())
        {
            await first.SendAsync(new Plan(1, 2));
        }

        var writes = storage.Writes;
        await using var second = await StartAsync(persist: options => (options.Version, options.Migrations[1]) = (2, json => json["Plans"] is null ? null! : json));

        Assert.Equal(writes, storage.Writes);
        Assert.Equal(Seq1(1), (await second.AfterAsync(2 * Day)).Rung);
        Assert.Contains("$ferp.ledger", storage.Stored!.Replaced!.Json);
    }

    [Fact]
    public async Task Children_that_look_alike_in_storage_keep_their_own_times()
    {
        var left = Child.Of(Lens<(int, int), int>.New(s => s.Item1, n => s => (n, s.Item2)));
        var right = Child.Of(Lens<(int, int), int>.New(s => s.Item2, n => s => (s.Item1, n)));
        var app = new App<(int, int)>((0, 1)) { Subscribe = s => [left.Subscribe(s, Waiting), right.Subscribe(s, Waiting)] };
        DateTimeOffset now;
        await using (var first = await Offices.StartAsync(app, null, builder => builder.Persist(_ => storage)))
        {
            await first.AfterAsync(Day);
            await first.Store.DispatchAsync(left.Lift(_ => (1, Effects.None)));
            now = first.Time.GetUtcNow();
        }

        await using var second = await Offices.StartAsync(app, now, builder => builder.Persist(_ => storage));

        Assert.Equal((1, 2), await second.AfterAsync(Day));
        Assert.Equal((2, 2), await second.AfterAsync(Day));

        static IEnumerable<Sub?> Waiting(int n) => [n == 1 ? Subscriptions.Deadline<int>("idle", 2 * Day, _ => (2, Effects.None)) : null];
    }

    [Fact]
    public async Task A_deadline_whose_name_was_cut_inside_a_character_fires_once()
    {
        var app = new App<int>(0) { Subscribe = _ => [Subscriptions.Deadline<int>("tea 🍵"[..5], TimeSpan.Zero, n => (n + 1, Effects.None))] };
        await (await Offices.StartAsync(app, null, builder => builder.Persist(_ => storage))).DisposeAsync();

        await using var second = await Offices.StartAsync(app, null, builder => builder.Persist(_ => storage));

        Assert.Equal(1, second.Store.State);
    }

    [Fact]
    public async Task A_backup_holds_the_deadlines_and_the_outbox()
    {
        await using var live = await StartAsync();
        await live.SendAsync(new Plan(1, 2));
        await live.SendAsync(new Post(7));

        await live.Store.BackUpAsync(folder["backup.db"]);

        await using var restored = await StartAsync(live.Time.GetUtcNow() + (2 * Day), "backup.db");
        Assert.Equal(Seq1(1), restored.Store.State.Rung);
        Assert.Equal([7, 7], courier.Tries.Select(each => each.Number));
    }

    [Fact]
    public async Task A_full_outbox_refuses_callers_until_it_has_room()
    {
        await using var host = await StartAsync(outbox: new() { MaxLength = 1 });
        await host.SendAsync(new Post(1));

        Assert.Contains("Outbox.MaxLength", (await Assert.ThrowsAsync<StorageException>(() => host.SendAsync(new Post(2)))).Message);
        await host.SendAsync(new Plan(1, 1));
        await Task.Run(() => courier.Tries.Single().Answer.SetResult(1));
        await host.RestAsync();

        Assert.Equal(Seq(1, 3), (await host.SendAsync(new Post(3))).Posted);
    }

    [Fact]
    public async Task A_request_that_has_no_runner_refuses_its_whole_turn()
    {
        await using var host = await Hosted.StartAsync(Office.App, storage);

        Assert.Contains("has no runner", (await Assert.ThrowsAsync<UnstorableException>(() => host.SendAsync(new Post(1)))).Message);
        Assert.Empty(host.Store.State.Posted);
    }

    [Fact]
    public async Task A_request_that_was_given_a_name_is_stored()
    {
        await using var host = await StartAsync();

        await host.Store.RunAsync(Effects.Outbox(new Letter(1).Named("Welcome")));

        Assert.Single(courier.Tries);
    }

    [Fact]
    public async Task A_parked_request_degrades_health_and_stays_parked_after_a_restart()
    {
        await using (var first = await StartAsync(outbox: OneTry))
        {
            await first.SendAsync(new Post(1));
            await Task.Run(() => courier.Tries.Single().Answer.SetException(new IOException("No such street.")));
            await first.RestAsync();
            Assert.Equal(HealthStatus.Degraded, await first.HealthAsync());
        }

        await using var second = await StartAsync();

        Assert.Equal((HealthStatus.Degraded, 1), (await second.HealthAsync(), courier.Tries.Count));
        Assert.Contains("No such street.", Assert.Single(second.Faults).Exception.Message);
    }

    [Theory]
    [InlineData(-1, "The process stopped during its last try.", HealthStatus.Healthy)]
    [InlineData(1, "", HealthStatus.Degraded)]
    [InlineData(Office.Poison, "", HealthStatus.Degraded)]
    public async Task A_last_try_that_a_crash_cut_short_has_failed_and_never_fails_the_start(int number, string problem, HealthStatus health)
    {
        await using (var first = await StartAsync(outbox: OneTry))
        {
            await first.SendAsync(new Post(number));
            storage.FailsWrites = true;
        }

        storage.FailsWrites = false;
        await using var second = await StartAsync(outbox: OneTry);

        Assert.Equal((problem, health, 1), (second.Store.State.Problem, await second.HealthAsync(), courier.Tries.Count));
    }

    [Fact]
    public async Task An_answer_whose_message_throws_parks_its_request()
    {
        await using var host = await StartAsync();
        await host.SendAsync(new Post(1));

        await Task.Run(() => courier.Tries.Single().Answer.SetResult(Office.Poison));
        await host.RestAsync();

        Assert.Equal(HealthStatus.Degraded, await host.HealthAsync());
        Assert.Contains("\"error\":\"Poison.\"", storage.Stored!.Json);
    }

    [Fact]
    public async Task A_deadline_whose_message_throws_degrades_health_for_as_long_as_it_is_listed()
    {
        await using var host = await StartAsync();
        await host.SendAsync(new Plan(Office.Poison, 1));

        await host.AfterAsync(Day);
        Assert.Equal(HealthStatus.Degraded, await host.HealthAsync());
        await host.SendAsync(new Plan(Office.Poison, null));
        Assert.Equal(HealthStatus.Healthy, await host.HealthAsync());
    }

    [Theory]
    [InlineData("Parcel", "Number", "has no runner")]
    [InlineData("System.IO.FileInfo", "Number", "has no runner")]
    [InlineData("Letter", "No", "does not fit its type")]
    public async Task An_unreadable_request_is_parked_until_a_release_migrates_it(string type, string member, string why)
    {
        storage.Stored = new("earlier", 1, Format1.Replace("Letter", type, StringComparison.Ordinal).Replace("Number", member, StringComparison.Ordinal) + "{}}");
        await using (var unaware = await StartAsync())
        {
            Assert.Equal((HealthStatus.Degraded, 0), (await unaware.HealthAsync(), courier.Tries.Count));
            Assert.Contains(why, Assert.Single(unaware.Faults).Exception.Message);
        }

        await using var mended = await StartAsync(persist: options =>
        {
            options.MessageVersion = 2;
            options.MessageMigrations[1] = old => new("Letter", new System.Text.Json.Nodes.JsonObject { ["Number"] = (int)old.Json[member]! });
        });

        Assert.Equal((HealthStatus.Healthy, 7, new("ID", 2)), (await mended.HealthAsync(), courier.Tries.Single().Number, courier.Tries.Single().Delivery));
    }

    [Fact]
    public async Task A_request_of_a_newer_release_waits_for_that_release()
    {
        static void Newer(PersistenceOptions<Office> options) => options.MessageVersion = 2;
        await using (var newer = await StartAsync(persist: Newer))
        {
            await newer.SendAsync(new Post(1));
        }

        await using (var older = await StartAsync())
        {
            Assert.Contains("Run the newer program", Assert.Single(older.Faults).Exception.Message);
        }

        await using var again = await StartAsync(persist: Newer);
        Assert.Equal([1, 2], courier.Tries.Select(each => each.Delivery.Try));
    }

    private Task<Hosted<Office>> StartAsync(DateTimeOffset? now = null, string? file = null, OutboxOptions? outbox = null, Action<PersistenceOptions<Office>>? persist = null) =>
        Offices.StartAsync(Office.App, now, (FerpBuilder<Office> builder) =>
            courier.Serve(file is null ? builder.Persist(_ => storage, persist) : builder.Persist(folder[file], persist)).Configure(options => options.Outbox = outbox ?? options.Outbox));
}
