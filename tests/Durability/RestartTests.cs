using System.Text.Json.Nodes;
using Ferp.Tests.FSharpStates;

namespace Ferp.Tests.Durability;

public sealed class RestartTests : IDisposable
{
    private static readonly App<Till> App = new(new Till("north", 0));

    private readonly Folder folder = new();

    private string Db => folder["till.db"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_state_is_restored_with_its_subscriptions_and_resumes_instead_of_beginning_again()
    {
        List<string> log = [];
        var app = new App<Till>(App.Initial, Log("initial")) { Subscribe = s => [Subscriptions.Job(s.Cents, Log($"job {s.Cents}"))] };
        var path = folder["not/yet there; ü'/till.db"];
        await using (var first = await Hosted.StartAsync(app, path, Resuming))
        {
            await first.Store.IdleAsync();
            await first.Store.DispatchAsync(s => (s with { Cents = 5 }, Effects.None));
            await first.Store.IdleAsync();
        }

        await using var second = await Hosted.StartAsync(app, path, Resuming);
        await second.Store.IdleAsync();

        Assert.Equal(new("north", 5), second.Store.State);
        Assert.Equal(["initial", "job 0", "job 5", "resume 5", "job 5"], log);

        void Resuming(PersistenceOptions<Till> options) => options.Resume = s => (s, Log($"resume {s.Cents}"));

        Eff Log(string line) => Effects.Thunk(() => { log.Add(line); return Effects.None; });
    }

    [Fact]
    public async Task A_database_of_format_1_opens_and_is_written_in_the_same_shapes()
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-1.db"), Db);
        var stamp = Sql("SELECT stamp FROM state");
        var expected = new Everything(
            Map(("tea", Seq(1, 2))), HashMap((7, Some(DayOfWeek.Friday))), Right<string, decimal>(1.50m), (double.NaN, "é\"\n"),
            new(2030, 1, 2, 3, 4, 5, TimeSpan.FromHours(1)), Examples.Shop);

        await using var host = await Hosted.StartAsync(new App<Everything>(expected), Db);

        Assert.Equal(expected, host.Store.State);
        Assert.NotSame(expected, host.Store.State);
        Assert.Equal(stamp, Sql("SELECT stamp FROM state"));
        Assert.Equal(Sql("SELECT json FROM state"), (await Hosted.RoundTripAsync(host.Store.State)).Json);
    }

    [Fact]
    public async Task Migrations_run_in_order_and_once()
    {
        await (await Hosted.StartAsync(new App<int>(3), Db)).DisposeAsync();

        for (var start = 0; start < 2; start++)
        {
            await using var host = await Hosted.StartAsync(App, Db, options =>
            {
                options.Version = 3;
                options.Migrations[2] = json => new JsonObject { ["Name"] = "old", ["Cents"] = (int)json["Euros"]! * 100 };
                options.Migrations[1] = json => new JsonObject { ["Euros"] = (int)json };
            });

            await host.Store.DispatchAsync(till => (till with { Cents = till.Cents + 1 }, Effects.None));

            Assert.Equal((new Till("old", 301 + start), 3L), (host.Store.State, Sql("SELECT version FROM state")));
        }
    }

    [Theory]
    [InlineData("UPDATE state SET version = 9, checksum = NULL", "version 9, which is newer than this program's 3")]
    [InlineData("UPDATE state SET version = 1, checksum = NULL", "nothing migrates version 1 to 2")]
    [InlineData("UPDATE state SET version = 2, checksum = NULL", "Migrations[2] failed")]
    [InlineData("UPDATE state SET json = replace(json, '0', '8')", "does not match its checksum")]
    [InlineData("UPDATE state SET json = '{\"Name\":', checksum = NULL", "does not fit Till")]
    [InlineData("UPDATE state SET json = '{}', checksum = NULL", "'Name', 'Cents'")]
    [InlineData("UPDATE state SET json = json_set(json, '$.Owed', 4), checksum = NULL", "does not fit Till at $.Owed")]
    [InlineData("PRAGMA user_version = 2", "has format 2, and this release reads format 1")]
    [InlineData("PRAGMA application_id = 0", "is a database of something else")]
    [InlineData("DROP TABLE state", "no such table")]
    public async Task Data_that_is_newer_or_does_not_fit_stops_the_start_and_is_left_as_it_is(string change, string message)
    {
        await (await Hosted.StartAsync(App, Db, Third)).DisposeAsync();
        Sql(change);

        await AssertRefusedAsync(message);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(4096, 0)]
    [InlineData(8192, 16)]
    [InlineData(8192, 4200)]
    public async Task A_file_that_is_cut_short_or_scribbled_on_stops_the_start_and_is_left_as_it_is(int length, int scribbledTo)
    {
        await (await Hosted.StartAsync(App, Db, Third)).DisposeAsync();
        var bytes = (await File.ReadAllBytesAsync(Db))[..length];
        bytes.AsSpan(Math.Max(0, scribbledTo - 104)..scribbledTo).Fill(0xAB);
        await File.WriteAllBytesAsync(Db, bytes);

        await AssertRefusedAsync("is damaged");
    }

    [Fact]
    public async Task A_file_in_use_is_refused_under_any_name_and_can_be_backed_up_meanwhile()
    {
        await using var first = await Hosted.StartAsync(App, Db);
        await first.Store.DispatchAsync(s => (s with { Cents = 4 }, Effects.None));
        File.CreateSymbolicLink(folder["link.db"], Db);

        var refusal = await Assert.ThrowsAsync<StorageException>(() => Hosted.StartAsync(App, folder["link.db"]));
        Sql($"VACUUM INTO '{folder["backup.db"]}'");
        await using var restored = await Hosted.StartAsync(App, folder["backup.db"]);

        Assert.Contains("is in use by another store", refusal.Message);
        Assert.Equal((4, "wal"), (restored.Store.State.Cents, Sql("PRAGMA journal_mode")));
    }

    [Fact]
    public async Task SQLite_writes_only_over_the_expected_stamp()
    {
        await using var storage = new SqliteStorage(Db);
        (string Stamp, string? Expected, bool Lands)[] writes = [("a", "x", false), ("b", null, true), ("c", null, false), ("d", "a", false), ("e", "b", true)];

        foreach (var (stamp, expected, lands) in writes)
        {
            Assert.Equal(lands, await storage.TryWriteAsync(new(stamp, 1, "{}"), expected, default));
        }

        Assert.Equal(new("e", 1, "{}"), await storage.ReadAsync(default));
    }

    [Fact]
    public async Task Misuse_is_named()
    {
        var services = new ServiceCollection();

        Assert.Contains("a store for each scope", Assert.Throws<InvalidOperationException>(() => services.AddScopedFerp(App, "scoped").Persist(Db)).Message);
        Assert.Contains("Migrations[1] would never run", Assert.Throws<ArgumentException>(
            () => services.AddFerp(App).Persist(Db, options => options.Migrations[1] = json => json)).Message);
        Assert.Contains("is a folder", (await Assert.ThrowsAsync<StorageException>(() => Hosted.StartAsync(App, folder["."]))).Message);
    }

    private static void Third(PersistenceOptions<Till> options) => (options.Version, options.Migrations[2]) = (3, json => json["Missing"]!);

    private async Task AssertRefusedAsync(string message)
    {
        var before = await File.ReadAllBytesAsync(Db);

        var refusal = await Assert.ThrowsAsync<StorageException>(() => Hosted.StartAsync(App, Db, Third));

        Assert.Contains(message, refusal.Message);
        Assert.Contains(Db, refusal.Message);
        Assert.Equal(before, await File.ReadAllBytesAsync(Db));
    }

    private object? Sql(string sql) => folder.Sql("till.db", sql);

    public sealed record Till(string Name, int Cents);

    /// <summary>The state in the fixture. Neither may ever change.</summary>
    public sealed record Everything(
        Map<string, Seq<int>> Stock, HashMap<int, Option<DayOfWeek>> Days, Either<string, decimal> Price, (double, string) Pair, DateTimeOffset At, Shop Shop);
}
