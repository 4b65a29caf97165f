namespace Ferp.Tests.Durability;

public sealed class BackupTests : IDisposable
{
    private static readonly App<int> Counter = new(0);

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_backup_of_a_busy_store_is_one_file_with_everything_acknowledged_before_it()
    {
        await using var host = await Hosted.StartAsync(Counter, folder["live.db"]);
        await host.Store.DispatchAsync(_ => (100, Effects.None));
        var load = Task.WhenAll(Enumerable.Range(0, 200).Select(_ => Task.Run(async () => await host.Store.DispatchAsync(count => (count + 1, Effects.None)))));

        await host.Store.BackUpAsync(folder["backups/one.db"]);
        await load;

        Assert.Equal([folder["backups/one.db"]], Directory.GetFileSystemEntries(folder["backups"]));
        await using var restored = await Hosted.StartAsync(Counter, folder["backups/one.db"]);
        Assert.InRange(restored.Store.State, 100, 300);
    }

    [Fact]
    public async Task A_backup_of_any_storage_holds_what_is_stored_and_not_a_write_in_flight()
    {
        var storage = new FakeStorage { Stored = new("earlier", 1, "3") };
        await using var host = await Hosted.StartAsync(Counter, storage, options => (options.Version, options.Migrations[1]) = (2, json => (int)json * 100));
        storage.Hold();
        var dispatch = host.Store.DispatchAsync(count => (count + 1, Effects.None));

        await host.Store.BackUpAsync(folder["backup.db"]);
        storage.Release();

        Assert.Equal((301, "1:3"), (await dispatch, folder.Sql("backup.db", "SELECT version || ':' || json FROM state")));
    }

    [Fact]
    public async Task A_backup_that_fails_replaces_nothing_and_leaves_nothing()
    {
        await using var host = await Hosted.StartAsync(Counter, new FakeStorage());
        await File.WriteAllTextAsync(folder["taken"], "mine");

        Assert.Contains("never replaces a file", (await Assert.ThrowsAsync<StorageException>(() => host.Store.BackUpAsync(folder["taken"]))).Message);
        Assert.Contains("could not be written", (await Assert.ThrowsAsync<StorageException>(() => host.Store.BackUpAsync(folder["taken/a.db"]))).Message);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => host.Store.BackUpAsync(folder["late.db"], new(canceled: true)));

        Assert.Equal("mine", await File.ReadAllTextAsync(Assert.Single(Directory.GetFileSystemEntries(folder["."]))));
    }

    [Fact]
    public async Task A_store_that_is_not_durable_says_so()
    {
        await using var host = await Hosted.StartAsync(Counter, _ => { });

        Assert.Contains("Add it with Persist", (await Assert.ThrowsAsync<InvalidOperationException>(() => host.Store.BackUpAsync(folder["a.db"]))).Message);
    }
}
