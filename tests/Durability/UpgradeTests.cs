namespace Ferp.Tests.Durability;

public sealed class UpgradeTests : IDisposable
{
    private static readonly App<int> Counter = new(3);

    private readonly Folder folder = new();

    private string Db => folder["till.db"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_release_that_migrates_writes_nothing_until_the_state_changes_so_the_old_one_still_opens()
    {
        await (await Hosted.StartAsync(Counter, Db)).DisposeAsync();
        var before = await File.ReadAllBytesAsync(Db);

        await using (var newer = await Hosted.StartAsync(Counter, Db, Version(2)))
        {
            Assert.Equal(300, await newer.Store.DispatchAsync(count => (count, Effects.None)));
        }

        Assert.Equal(before, await File.ReadAllBytesAsync(Db));
        await using var older = await Hosted.StartAsync(new App<int>(0), Db);
        Assert.Equal(3, older.Store.State);
    }

    [Fact]
    public async Task A_release_that_would_write_other_JSON_writes_nothing_until_the_state_changes()
    {
        var storage = new FakeStorage { Stored = new("earlier", 1, """{ "Cents": 3 }""") };
        await using var host = await Hosted.StartAsync(new App<Till>(new(0)), storage, options => options.Resume = till => (till with { }, Effects.None));
        Assert.Equal(0, storage.Writes);

        await host.Store.DispatchAsync(till => (till with { Cents = 4 }, Effects.None));

        Assert.Equal((1, """{"Cents":4,"Currency":"EUR"}""", null), (storage.Writes, storage.Stored.Json, storage.Stored.Replaced));
    }

    [Fact]
    public async Task A_first_write_that_is_undone_leaves_the_old_version_and_the_next_brings_the_copy_once()
    {
        var storage = new FakeStorage { Stored = new("earlier", 1, "3") };
        await using var host = await Hosted.StartAsync(Counter, storage, Version(2));
        storage.LosesReplies = storage.FailsReads = true;
        await Assert.ThrowsAsync<StorageException>(async () => await host.Store.DispatchAsync(Increment));
        storage.LosesReplies = storage.FailsReads = false;

        await host.Store.DispatchAsync(count => (count, Effects.None));
        Assert.Equal((1, "3"), (storage.Stored.Version, storage.Stored.Json));
        await host.Store.DispatchAsync(Increment);
        Assert.Equal((2, "301", 1, "3"), (storage.Stored.Version, storage.Stored.Json, storage.Stored.Replaced!.Version, storage.Stored.Replaced.Json));
        await host.Store.DispatchAsync(Increment);
        Assert.Null(storage.Stored.Replaced);
    }

    [Fact]
    public async Task The_file_keeps_one_copy_for_each_version_and_the_manuals_SQL_brings_one_back()
    {
        await RunAsync(1);
        await RunAsync(2);
        await RunAsync(3);
        Assert.Equal("1:4 2:401", Copies());

        folder.Sql("till.db", "REPLACE INTO state SELECT 1, stamp, version, json, checksum FROM replaced WHERE version = 1;");

        Assert.Equal((5, 501), (await RunAsync(1), await RunAsync(2)));
        Assert.Equal(("1:5 2:401", 1L), (Copies(), folder.Sql("till.db", "PRAGMA user_version")));

        object? Copies() => folder.Sql("till.db", "SELECT group_concat(version || ':' || json, ' ') FROM replaced");
    }

    [Fact]
    public async Task A_new_version_is_not_stored_without_its_copy()
    {
        await RunAsync(1);
        folder.Sql("till.db", "CREATE TABLE replaced (version CHECK (version = 0), stamp, json, checksum)");

        await Assert.ThrowsAsync<StorageException>(() => RunAsync(2));

        Assert.Equal(5, await RunAsync(1));
    }

    private static (int, Eff) Increment(int count) => (count + 1, Effects.None);

    private static Action<PersistenceOptions<int>> Version(int version) => options =>
    {
        for (options.Version = 1; options.Version < version; options.Version++)
        {
            options.Migrations[options.Version] = json => (int)json * 100;
        }
    };

    private async Task<int> RunAsync(int version)
    {
        await using var host = await Hosted.StartAsync(Counter, Db, Version(version));
        return await host.Store.DispatchAsync(Increment);
    }

    private sealed record Till(int Cents, string Currency = "EUR");
}
