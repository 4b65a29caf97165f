using System.Text.Json;
using BenchmarkDotNet.Attributes;
using Ferp.Functional;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ferp.Benchmarks.Durability;

/// <summary>
/// Callers who each wait for their action to be on disk. Each figure is for one action. The files are in the temporary
/// folder, so point <c>TMPDIR</c> at the disk that you mean to measure.
/// </summary>
public class SharedCommits
{
    private const int N = 1280;

    private readonly SemaphoreSlim gate = new(1);
    private DirectoryInfo folder = null!;
    private IHost host = null!;
    private Store<Account> store = null!;
    private SqliteConnection connection = null!;
    private SqliteCommand update = null!;
    private Account account = Account.New;
    private long sent;

    [Params(1, 64)]
    public int Callers { get; set; }

    [GlobalSetup]
    public async Task StartAsync()
    {
        folder = Directory.CreateTempSubdirectory("ferp-");
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddFerp(Account.App).Persist(Path.Combine(folder.FullName, "ferp.db"));
        host = builder.Build();
        await host.StartAsync();
        store = host.Services.GetRequiredService<Store<Account>>();

        connection = new($"Data Source={Path.Combine(folder.FullName, "plain.db")};Pooling=false");
        connection.Open();
        using var create = new SqliteCommand(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; CREATE TABLE state (json TEXT); INSERT INTO state VALUES ('')", connection);
        create.ExecuteNonQuery();
        update = new("UPDATE state SET json = $json", connection);
        update.Parameters.Add("$json", SqliteType.Text);
    }

    [GlobalCleanup]
    public async Task StopAsync()
    {
        await host.StopAsync();
        host.Dispose();
        connection.Dispose();
        folder.Delete(recursive: true);
    }

    [Benchmark(OperationsPerInvoke = N, Baseline = true)]
    public async Task DurableStore()
    {
        await Account.CallAsync(Callers, N, _ => store.SendAsync(Account.Usual).AsTask());
        Account.Expect(sent += N, store.State.Deposits);
    }

    [Benchmark(OperationsPerInvoke = N)]
    public async Task OneSqliteCommitForEach()
    {
        await Account.CallAsync(Callers, N, _ => CommitAsync());
        Account.Expect(sent += N, account.Deposits);
    }

    private async Task CommitAsync()
    {
        await gate.WaitAsync();
        try
        {
            var next = account.With(Account.Usual);
            update.Parameters[0].Value = JsonSerializer.Serialize(next);
            update.ExecuteNonQuery();
            account = next;
        }
        finally
        {
            gate.Release();
        }
    }
}
