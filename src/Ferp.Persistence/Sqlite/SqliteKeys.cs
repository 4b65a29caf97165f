using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Ferp.Persistence;

/// <summary>Keeps the keys of every kind in one SQLite file.</summary>
internal sealed class SqliteKeys(string path) : IKeyStorage
{
    private static readonly string Schema = $"""
        PRAGMA application_id = {SqliteFile.KeysId};
        PRAGMA user_version = {SqliteFile.Format};
        CREATE TABLE commits (id INTEGER PRIMARY KEY CHECK (id = 1), stamp INTEGER NOT NULL);
        INSERT INTO commits VALUES (1, 1);
        CREATE TABLE keys (
            row INTEGER PRIMARY KEY, kind TEXT NOT NULL, key TEXT NOT NULL, stamp INTEGER NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL,
            checksum TEXT, tags TEXT, deadlines TEXT, due INTEGER, expires INTEGER, awake INTEGER NOT NULL,
            life INTEGER NOT NULL, changed INTEGER NOT NULL, UNIQUE (kind, key));
        CREATE INDEX keys_by_due ON keys (due) WHERE due IS NOT NULL;
        CREATE INDEX keys_awake ON keys (awake) WHERE awake = 1;
        CREATE TABLE tags (kind TEXT NOT NULL, key TEXT NOT NULL, tag TEXT NOT NULL, PRIMARY KEY (kind, key, tag)) WITHOUT ROWID;
        CREATE INDEX tags_by_tag ON tags (kind, tag, key);
        CREATE TABLE ids (
            kind TEXT NOT NULL, key TEXT NOT NULL, id TEXT NOT NULL, expires INTEGER NOT NULL, type TEXT, version INTEGER, json TEXT, UNIQUE (kind, key, id));
        CREATE INDEX ids_by_expiry ON ids (expires);
        CREATE TABLE outbox (
            row INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, key TEXT NOT NULL, to_kind TEXT NOT NULL, to_key TEXT NOT NULL,
            type TEXT NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL, trace TEXT, id TEXT,
            tries INTEGER NOT NULL, error TEXT, parked_at INTEGER, queue TEXT NOT NULL, state INTEGER NOT NULL, due INTEGER, life INTEGER NOT NULL DEFAULT 0);
        CREATE INDEX outbox_by_lane ON outbox (kind, key, to_kind, to_key, state);
        CREATE INDEX outbox_by_due ON outbox (queue, due) WHERE due IS NOT NULL;
        CREATE INDEX outbox_parked ON outbox (state) WHERE state = 4;
        CREATE TABLE history (
            kind TEXT NOT NULL, key TEXT NOT NULL, turn INTEGER NOT NULL, at INTEGER NOT NULL, expires INTEGER NOT NULL, name TEXT NOT NULL, source TEXT,
            message_type TEXT, message_version INTEGER, message_json TEXT, version INTEGER NOT NULL, json TEXT NOT NULL, trace TEXT, UNIQUE (kind, key, turn));
        CREATE INDEX history_by_expiry ON history (expires);
        CREATE TABLE replaced_keys (
            kind TEXT NOT NULL, key TEXT NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL, checksum TEXT, UNIQUE (kind, key, version));
        CREATE TABLE unloadable (kind TEXT NOT NULL, key TEXT NOT NULL, error TEXT NOT NULL, tries INTEGER NOT NULL, since INTEGER NOT NULL, UNIQUE (kind, key));
        """;

    // A file is given these when it is made, or else when it is next opened. Old rows have null in them.
    private static readonly (string Table, string Name, string Type)[] LaterColumns = [("outbox", "posted", "INTEGER"), ("history", "traffic", "TEXT"), ("ids", "message", "TEXT")];

    private SqliteFile? file;
    private Statements? sql;

    /// <summary>The open file, for a copy.</summary>
    public Statements Sql => sql!;

    public IKeyReader NewReader() => new SqliteKeyReader(path);

    public Task OpenAsync(Func<StoredState, IReadOnlyList<KeyWrite>>? import, CancellationToken cancel) => Task.Run(
        () =>
        {
            try
            {
                file = SqliteFile.Open(path, forKeys: true);
                sql = new(file.Connection);
                file.Connection.Run("PRAGMA cache_size = -16384; PRAGMA wal_autocheckpoint = 4096; PRAGMA journal_size_limit = 33554432;");
                if (file.Connection.Ask("PRAGMA application_id") is not SqliteFile.KeysId and var owner)
                {
                    // A single store's own tables stay as they are, as the way back.
                    var keys = owner is 0L || SqliteStorage.Read(file.Connection, path) is not { } single ? [] : import?.Invoke(single) ?? throw new StorageException(
                        $"'{path}' holds a single store's state, and has been left as it is. Give the keys their own file, or split that state with ImportFrom.");
                    file.Connection.Run($"BEGIN IMMEDIATE; {Schema}");
                    AddLaterColumns();
                    Apply(keys, stamp: 1);
                    sql.Run("COMMIT");
                }
                else
                {
                    AddLaterColumns();
                }
            }
            catch (SqliteException exception)
            {
                throw exception.SqliteErrorCode is raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB
                    ? SqliteFile.Damaged(path, exception.Message, exception)
                    : new StorageException($"'{path}' cannot be opened: {exception.Message}", exception);
            }
        },
        cancel);

    public void Commit(IReadOnlyList<Change> changes, long stamp)
    {
        RollBack();
        try
        {
            sql!.Run("BEGIN IMMEDIATE");
            Apply(changes, stamp);
            try
            {
                sql.Run("COMMIT");
            }
            catch (SqliteException exception)
            {
                throw new CommitInDoubtException(exception);
            }
        }
        finally
        {
            RollBack();
        }

        file!.Log.Mark(file.Connection);
    }

    public void Check()
    {
        // The system keeps a file's lock for as long as the process lives.
    }

    public long LastStamp()
    {
        RollBack();
        return sql!.Number("SELECT stamp FROM commits") ?? throw SqliteFile.Damaged(path, "Its table 'commits' is empty.");
    }

    public Task BackUpAsync(string to, CancellationToken cancel) => BackupFile.WriteAsync(to, staged => Task.Run(
        () =>
        {
            using var source = new Statements(SqliteFile.Connect(path, SqliteOpenMode.ReadOnly));
            source.Run("VACUUM INTO ?1", staged);
        },
        cancel));

    public ValueTask DisposeAsync()
    {
        sql?.Dispose();
        file?.Dispose();
        return default;
    }

    public override string ToString() => $"'{path}'";

    private void AddLaterColumns()
    {
        foreach (var (table, name, type) in LaterColumns.Where(column => sql!.Number("SELECT 1 FROM pragma_table_info(?1) WHERE name = ?2", column.Table, column.Name) is null))
        {
            file!.Connection.Run($"ALTER TABLE {table} ADD COLUMN {name} {type}");
        }
    }

    private void Apply(IReadOnlyList<Change> changes, long stamp)
    {
        var writer = new SqliteKeyWriter(sql!, stamp);
        foreach (var change in changes)
        {
            try
            {
                writer.Apply(change);
            }
            catch (SqliteException exception) when (exception.SqliteErrorCode is raw.SQLITE_CORRUPT or raw.SQLITE_TOOBIG or raw.SQLITE_CONSTRAINT)
            {
                throw new BadChangeException(change, exception);
            }
        }

        sql!.Run("UPDATE commits SET stamp = ?1", stamp);
    }

    private void RollBack()
    {
        if (sql!.IsInTransaction)
        {
            sql.Run("ROLLBACK");
        }
    }
}
