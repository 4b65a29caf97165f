using System.Diagnostics;
using Microsoft.Data.Sqlite;

namespace Ferp.Scale;

/// <summary>A folder for one measurement's files.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-scale-");

    public string this[string name] => Path.Combine(folder.FullName, $"{name}.db");

    public void Dispose()
    {
        SqliteConnection.ClearAllPools();
        folder.Delete(recursive: true);
    }
}

internal static class Measure
{
    public const int Callers = 64;

    public static double HeapMegabytes => GC.GetTotalMemory(forceFullCollection: true) / 1e6;

    /// <summary>Has some callers make numbered calls, until all are made or the time is up, and gives how many were made and how many a second.</summary>
    public static async Task<(int Made, double Rate)> DriveAsync(int callers, int calls, Func<int, Task> call, double seconds = 600)
    {
        var (taken, made, clock) = (-1, 0, Stopwatch.StartNew());
        await Task.WhenAll(Enumerable.Range(0, callers).Select(_ => Task.Run(async () =>
        {
            while (clock.Elapsed.TotalSeconds < seconds && Interlocked.Increment(ref taken) is var number && number < calls)
            {
                await call(number);
                Interlocked.Increment(ref made);
            }
        })));
        return (made, made / clock.Elapsed.TotalSeconds);
    }

    /// <summary>Looks until something holds, for up to ten minutes.</summary>
    public static async Task UntilAsync(Func<bool> holds, int everyMilliseconds = 20)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(10));
        while (!holds())
        {
            await Task.Delay(everyMilliseconds, patience.Token);
        }
    }

    public static double Percentile(IEnumerable<double> values, double share) => values.Order().ToList() is var sorted ? sorted[(int)(share * (sorted.Count - 1))] : 0;

    public static long Number(string file, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={file};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar() as long? ?? 0;
    }

    public static void Expect(long expected, long actual, string what)
    {
        if (expected != actual)
        {
            throw new InvalidOperationException($"There should be {expected} {what}, but there are {actual}.");
        }
    }
}
