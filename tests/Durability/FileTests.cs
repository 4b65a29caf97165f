using System.Diagnostics;

namespace Ferp.Tests.Durability;

/// <summary>What an operator may do with a store's files. A copy of an idle store's files is what a kill would leave.</summary>
public sealed class FileTests : IDisposable
{
    private const int Frame = 24 + 4096;

    private static readonly App<int> Counter = new(0);

    private readonly Folder folder = new();

    private string Log => folder["crashed.db-wal"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("current/state.db")]
    [InlineData("chain.db")]
    [InlineData("app/release/data/state.db")]
    [InlineData("hard.db")]
    public async Task A_file_in_use_is_refused_by_every_path_to_it_until_it_is_free(string path)
    {
        Directory.CreateDirectory(folder["app/release"]);
        Directory.CreateDirectory(folder["shared"]);
        File.CreateSymbolicLink(folder["app/release/state.db"], "../shared/state.db");
        Directory.CreateSymbolicLink(folder["app/release/data"], "../shared");
        Directory.CreateSymbolicLink(folder["current"], "app/release");
        File.CreateSymbolicLink(folder["chain.db"], "current/state.db");
        await using (var first = await Hosted.StartAsync(Counter, folder["app/shared/state.db"]))
        {
            await RunAsync("ln", "app/shared/state.db", "hard.db");

            await RefusedAsync(path, "is in use by another store");
            await RefusedAsync(path, "is in use by another store");
            await first.Store.DispatchAsync(_ => (7, Effects.None));
        }

        Assert.Equal(7, await OpenAsync(path));
    }

    [Fact]
    public async Task A_link_does_not_hide_a_stump()
    {
        await File.WriteAllTextAsync(folder["stump.db"], "x");
        File.CreateSymbolicLink(folder["link.db"], "stump.db");

        await RefusedAsync("link.db", "too short to be a database");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    [InlineData(1100)]
    public async Task A_database_without_its_log_is_refused_until_the_log_is_back(int commits)
    {
        await CrashAsync(commits);
        File.Move(Log, folder["aside"]);

        await RefusedAsync("crashed.db", "-wal', which is missing or cut short");
        File.Move(folder["aside"], Log);

        Assert.Equal(commits, await OpenAsync("crashed.db"));
    }

    [Fact]
    public async Task A_lost_log_can_be_given_up_as_the_error_says()
    {
        await CrashAsync(20);
        await File.WriteAllBytesAsync(Log, []);
        await RefusedAsync("crashed.db", "'DELETE FROM log_needed'");

        folder.Sql("crashed.db", "DELETE FROM log_needed");

        Assert.Equal(0, await OpenAsync("crashed.db"));
    }

    [Theory]
    [InlineData(9)]
    [InlineData(17)]
    [InlineData(32 + (10 * Frame) + 5)]
    [InlineData(32 + (10 * Frame) + 9)]
    [InlineData(32 + (10 * Frame) + 17)]
    [InlineData(32 + (10 * Frame) + 2000)]
    public async Task A_log_that_is_corrupt_before_its_last_commit_is_refused_and_left_as_it_is(int at)
    {
        await CrashAsync(20);
        var bytes = await File.ReadAllBytesAsync(Log);
        bytes[at] ^= 1;
        await File.WriteAllBytesAsync(Log, bytes);

        await RefusedAsync("crashed.db", "is corrupt before its last commit");

        Assert.Equal(bytes, await File.ReadAllBytesAsync(Log));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public async Task A_last_commit_that_a_power_cut_tore_is_dropped(int framesFromEnd)
    {
        await using var storage = new SqliteStorage(folder["live.db"]);
        await storage.TryWriteAsync(new("a", 1, "7"), null, default);
        await storage.TryWriteAsync(new("b", 1, $"8{new string(' ', 50_000)}"), "a", default);
        await CopyAsync();
        var bytes = await File.ReadAllBytesAsync(Log);
        bytes[^((framesFromEnd * Frame) - 100)] ^= 1;
        await File.WriteAllBytesAsync(Log, bytes);

        Assert.Equal(7, await OpenAsync("crashed.db"));
    }

    [Theory]
    [InlineData("backup.db")]
    [InlineData("vacuumed.db")]
    public async Task A_backup_is_refused_beside_the_log_of_what_it_replaced(string backup)
    {
        await CrashAsync(20);
        File.Copy(folder[backup], folder["crashed.db"], overwrite: true);

        await RefusedAsync("crashed.db", "the log of what was there before");
        File.Delete(Log);

        Assert.Equal(0, await OpenAsync("crashed.db"));
    }

    [Fact]
    public async Task A_log_whose_database_is_gone_or_empty_is_refused_and_kept()
    {
        await CrashAsync(20);
        File.Delete(folder["crashed.db"]);

        await RefusedAsync("crashed.db", "It is empty or has been replaced");
        await RefusedAsync("crashed.db", "It is empty or has been replaced");
    }

    [Fact]
    public async Task A_crashs_files_open_after_another_program_has_folded_the_log_in()
    {
        await CrashAsync(20);

        folder.Sql("crashed.db", "SELECT json FROM state");

        Assert.Equal((false, 20), (File.Exists(Log), await OpenAsync("crashed.db")));
    }

    [Fact]
    public async Task The_database_is_marked_once_for_each_log_and_not_for_each_commit()
    {
        await CrashAsync(1100);

        Assert.Equal(4L, folder.Sql("live.db", "SELECT mark FROM log_reached"));
    }

    private async Task CrashAsync(int commits)
    {
        await using var host = await Hosted.StartAsync(Counter, folder["live.db"]);
        await host.Store.BackUpAsync(folder["backup.db"]);
        folder.Sql("live.db", $"VACUUM INTO '{folder["vacuumed.db"]}'");
        for (var commit = 0; commit < commits; commit++)
        {
            await host.Store.DispatchAsync(count => (count + 1, Effects.None));
        }

        await CopyAsync();
    }

    /// <summary>By another process, since closing the database in this one would drop SQLite's locks.</summary>
    private Task CopyAsync() => Task.WhenAll(RunAsync("cp", "live.db", "crashed.db"), RunAsync("cp", "live.db-wal", "crashed.db-wal"));

    private async Task RunAsync(string tool, string from, string to)
    {
        using var process = Process.Start(tool, [folder[from], folder[to]]);
        await process.WaitForExitAsync();
        Assert.Equal(0, process.ExitCode);
    }

    private async Task<int> OpenAsync(string name)
    {
        await using var host = await Hosted.StartAsync(new App<int>(-1), folder[name]);
        return host.Store.State;
    }

    private async Task RefusedAsync(string name, string message) =>
        Assert.Contains(message, (await Assert.ThrowsAsync<StorageException>(() => OpenAsync(name))).Message);
}
