using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Data.Sqlite;

namespace Ferp.Scale;

/// <summary>The least that can be done: one table, one prepared statement, and one commit for all the rows that are waiting.</summary>
internal sealed class HandSagas : ISagas
{
    private readonly Channel<(Purchase Row, TaskCompletionSource Saved)> queue = Channel.CreateUnbounded<(Purchase, TaskCompletionSource)>(new() { SingleReader = true });
    private readonly Task writing;

    public HandSagas(string file) => writing = Task.Run(() => WriteAsync(file));

    public string CountDone => "SELECT count(*) FROM purchases WHERE json ->> 'Step' = 3";

    public async Task RunAsync(string key)
    {
        var purchase = new Purchase(key, 1);
        await SaveAsync(purchase);
        purchase = purchase with { Step = 2, Receipt = await Sagas.ChargeAsync(key) };
        await SaveAsync(purchase);
        await SaveAsync(purchase with { Step = 3 });
    }

    public async ValueTask DisposeAsync()
    {
        queue.Writer.Complete();
        await writing;
    }

    private Task SaveAsync(Purchase row)
    {
        var saved = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        queue.Writer.TryWrite((row, saved));
        return saved.Task;
    }

    private async Task WriteAsync(string file)
    {
        using var connection = new SqliteConnection($"Data Source={file};Pooling=false");
        connection.Open();
        using var setUp = new SqliteCommand("PRAGMA synchronous = FULL; CREATE TABLE purchases (key TEXT PRIMARY KEY, json TEXT) WITHOUT ROWID", connection);
        setUp.ExecuteNonQuery();
        using SqliteCommand begin = new("BEGIN IMMEDIATE", connection), commit = new("COMMIT", connection);
        using var save = new SqliteCommand("INSERT INTO purchases VALUES ($key, $json) ON CONFLICT DO UPDATE SET json = $json", connection);
        var (key, json) = (save.Parameters.Add("$key", SqliteType.Text), save.Parameters.Add("$json", SqliteType.Text));
        for (List<TaskCompletionSource> savers = []; await queue.Reader.WaitToReadAsync(); savers.Clear())
        {
            begin.ExecuteNonQuery();
            while (queue.Reader.TryRead(out var next))
            {
                (key.Value, json.Value) = (next.Row.Key, JsonSerializer.Serialize(next.Row));
                save.ExecuteNonQuery();
                savers.Add(next.Saved);
            }

            commit.ExecuteNonQuery();
            savers.ForEach(saver => saver.SetResult());
        }
    }
}
