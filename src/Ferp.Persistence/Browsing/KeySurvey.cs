using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using Ferp.Functional.DI;

namespace Ferp.Persistence;

/// <summary>A reader that takes the SQL which SQLite and PostgreSQL share. A table is written as <c>@.name</c>, and a parameter as <c>$1</c>.</summary>
internal interface ISqlReader
{
    /// <summary>Gives each column as text.</summary>
    ValueTask<List<string?[]>> SelectAsync(string sql, int columns, params object?[] values);
}

/// <summary>A row of the outbox, with where it stands.</summary>
internal sealed record SurveyedRow(OutboxRow Row, OutboxState State, long? Due, long? Posted);

/// <summary>The questions that only an operator asks of storage.</summary>
internal sealed class KeySurvey(ISqlReader reader)
{
    /// <summary>From this many keys on, a count is used again for a while.</summary>
    private const int Many = 10_000;

    /// <summary>A count is used for this many times as long as it took, which bounds the share of storage's time that counting takes.</summary>
    private const int Rest = 50;

    private const string Outbox = "SELECT row, kind, key, to_kind, to_key, type, version, json, id, tries, error, parked_at, state, due, posted FROM @.outbox";

    private readonly ConcurrentDictionary<(string Kind, bool ByTag), (KeyCounts Counts, long Since, TimeSpan For)> counted = [];

    /// <summary>Counting reads an index from end to end. It gives the commonest tags, in that order.</summary>
    public async Task<KeyCounts> CountAsync(string kind, bool byTag)
    {
        if (counted.TryGetValue((kind, byTag), out var last) && last.Counts.Total >= Many && Stopwatch.GetElapsedTime(last.Since) < last.For)
        {
            return last.Counts;
        }

        var began = Stopwatch.GetTimestamp();
        var total = await reader.SelectAsync("SELECT count(*) FROM @.keys WHERE kind = $1", 1, kind).ConfigureAwait(false);
        var tags = !byTag ? [] : await reader.SelectAsync(
            "SELECT tag, count(*) FROM @.tags WHERE kind = $1 GROUP BY tag ORDER BY count(*) DESC, tag LIMIT $2", 2, kind, IKeyBrowser.MaxRows + 1).ConfigureAwait(false);
        var counts = new KeyCounts(Number(total[0][0]) ?? 0, tags.ConvertAll(row => (row[0]!, Number(row[1]) ?? 0)));
        counted[(kind, byTag)] = (counts, Stopwatch.GetTimestamp(), Rest * Stopwatch.GetElapsedTime(began));
        return counts;
    }

    /// <summary>Keys with a prefix are neighbours in the index, so this reads no more than it gives.</summary>
    public async Task<List<string>> KeysAsync(string kind, string? tag, string prefix, string after, int limit)
    {
        var (beyond, bound) = after.Length > 0 && after.StartsWith(prefix, StringComparison.Ordinal) ? (">", after) : (">=", prefix);
        var rows = tag is null
            ? await reader.SelectAsync($"SELECT key FROM @.keys WHERE kind = $1 AND key {beyond} $2 ORDER BY key LIMIT $3", 1, kind, bound, limit).ConfigureAwait(false)
            : await reader.SelectAsync($"SELECT key FROM @.tags WHERE kind = $1 AND key {beyond} $2 AND tag = $4 ORDER BY tag, key LIMIT $3", 1, kind, bound, limit, tag).ConfigureAwait(false);
        return [.. rows.Select(row => row[0]!).TakeWhile(key => key.StartsWith(prefix, StringComparison.Ordinal))];
    }

    public async Task<List<(HistoryRow Row, TurnTraffic? Traffic)>> HistoryAsync(KeyName name, long now)
    {
        var rows = await reader.SelectAsync(
            "SELECT at, name, source, message_type, message_version, message_json, version, json, trace, traffic FROM @.history WHERE kind = $1 AND key = $2 AND expires > $3 ORDER BY turn",
            10, name.Kind, name.Key, now).ConfigureAwait(false);
        return rows.ConvertAll(row => (new HistoryRow(Number(row[0]) ?? 0, 0, row[1]!, row[2], PayloadAt(row, 3), Int(row[6]), row[7]!, row[8]), TurnTraffic.Read(row[9])));
    }

    public Task<List<SurveyedRow>> OwedByAsync(KeyName name) => RowsAsync("kind = $1 AND key = $2 ORDER BY row LIMIT $3", name.Kind, name.Key, IKeyBrowser.MaxRows + 1);

    public Task<List<SurveyedRow>> ParkedForAsync(KeyName name) =>
        RowsAsync("state = 4 AND to_kind = $1 AND to_key = $2 ORDER BY row LIMIT $3", name.Kind, name.Key, IKeyBrowser.MaxRows + 1);

    public Task<List<SurveyedRow>> ParkedAsync(int limit) => RowsAsync("state = 4 ORDER BY row LIMIT $1", limit);

    public Task<List<SurveyedRow>> FailingAsync(int limit) => RowsAsync("state <> 4 AND error IS NOT NULL ORDER BY row LIMIT $1", limit);

    /// <summary>For each kind, how many requests and messages it owes that are not parked, and when the oldest was posted.</summary>
    public async Task<List<(string Kind, long Count, long? Oldest)>> BacklogAsync() =>
        (await reader.SelectAsync("SELECT kind, count(*), min(posted) FROM @.outbox WHERE state <> 4 GROUP BY kind", 3).ConfigureAwait(false))
            .ConvertAll(row => (row[0]!, Number(row[1]) ?? 0, Number(row[2])));

    private static long? Number(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static int Int(string? text) => int.CreateSaturating(Number(text) ?? 0);

    private static Payload? PayloadAt(string?[] row, int column) => row[column] is { } type ? new(type, Int(row[column + 1]), row[column + 2] ?? "") : null;

    private async Task<List<SurveyedRow>> RowsAsync(string where, params object?[] values) =>
        (await reader.SelectAsync($"{Outbox} WHERE {where}", 15, values).ConfigureAwait(false)).ConvertAll(row => new SurveyedRow(
            new(new(row[1]!, row[2]!), row[3] is "" ? null : new(row[3]!, row[4]!), PayloadAt(row, 5)!, null)
            {
                Row = Number(row[0]) ?? 0,
                Id = row[8],
                Tries = Int(row[9]),
                Error = row[10],
                ParkedAt = Number(row[11]) ?? 0,
            },
            (OutboxState)Int(row[12]),
            Number(row[13]),
            Number(row[14])));
}
