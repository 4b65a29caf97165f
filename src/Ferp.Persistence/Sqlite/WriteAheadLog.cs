using System.Buffers.Binary;
using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>
/// Finds out when a database's <c>-wal</c> file is missing, damaged or another database's. SQLite takes each of those for
/// the end of the log, and opens at an older state with no error. The layout is in section 4 of SQLite's file format.
/// </summary>
internal sealed class WriteAheadLog(string database)
{
    private const int HeaderSize = 32;
    private const int FrameHeaderSize = 24;

    private const string Tables = """
        BEGIN;
        CREATE TABLE IF NOT EXISTS log_needed (id INTEGER PRIMARY KEY, mark INTEGER);
        CREATE TABLE IF NOT EXISTS log_reached (id INTEGER PRIMARY KEY, mark INTEGER);
        INSERT OR IGNORE INTO log_reached VALUES (1, 0);
        COMMIT;
        PRAGMA wal_checkpoint(PASSIVE);
        """;

    private const string Advance = "UPDATE log_reached SET mark = mark + 1;";

    private readonly string path = $"{database}-wal";
    private long? marked;

    public bool Exists => File.Exists(path);

    /// <summary>What is wrong with the log, if anything. Call it before SQLite reads the database, which would discard the evidence.</summary>
    public string? FindDamage()
    {
        if (new FileInfo(path) is not { Exists: true, Length: > HeaderSize })
        {
            return null;
        }

        // Byte 18 of a database is 2 once it has a log. A backup has none.
        return Start(database, 19)[18] != 2 ? $"It is empty or has been replaced, and '{path}' is the log of what was there before. To go on without that, move the log away."
            : HasGap() ? $"Its log '{path}' is corrupt before its last commit, so acknowledged steps would be lost."
            : null;
    }

    /// <summary>Says so if the database is marked as needing more of a log than SQLite has found.</summary>
    public string? FindLoss(SqliteConnection connection) =>
        connection.Ask("SELECT count(*) FROM sqlite_schema WHERE name IN ('log_needed', 'log_reached')") is 2L
        && connection.Ask("SELECT 1 FROM log_needed, log_reached WHERE log_needed.mark > log_reached.mark") is not null
            ? $"Its latest commits are in '{path}', which is missing or cut short. Put that file back, or run 'DELETE FROM log_needed' to go on from an older state."
            : null;

    /// <summary>
    /// Marks the database as needing its log, once each time that SQLite begins the log afresh. No commit ever has
    /// <c>needed</c> ahead of <c>reached</c>, so no crash, backup or other program can leave it so. Only the database
    /// without its log does: a checkpoint that a reader holds back copies the one's page, and skips the other's, which has changed since.
    /// </summary>
    public void Mark(SqliteConnection connection)
    {
        try
        {
            if (marked == Salt())
            {
                return;
            }

            using var writer = new SqliteConnection(connection.ConnectionString);
            writer.Open();
            writer.Run($"{SqliteFile.FlushEachCommit} PRAGMA wal_autocheckpoint = 0; {(marked is null ? Tables : "")}");
            writer.Run($"BEGIN; {Advance} REPLACE INTO log_needed SELECT * FROM log_reached; COMMIT;");
            using (var hold = new SqliteCommand("SELECT mark FROM log_reached", connection))
            using (hold.ExecuteReader())
            {
                writer.Run($"{Advance} PRAGMA wal_checkpoint(PASSIVE);");
            }

            marked = Salt();
        }
        catch (Exception exception) when (exception is SqliteException or IOException)
        {
            // The state is stored all the same, and the next commit tries again.
        }
    }

    private static FileStream OpenShared(string file) => new(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    private static byte[] Start(string file, int length)
    {
        using var stream = OpenShared(file);
        var bytes = new byte[length];
        stream.ReadAtLeast(bytes, length, throwOnEndOfStream: false);
        return bytes;
    }

    private static (uint, uint) Pair(ReadOnlySpan<byte> bytes, bool bigEndian = true) => bigEndian
        ? (BinaryPrimitives.ReadUInt32BigEndian(bytes), BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]))
        : (BinaryPrimitives.ReadUInt32LittleEndian(bytes), BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]));

    private static (uint, uint) Checksum((uint A, uint B) sum, ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        for (; !bytes.IsEmpty; bytes = bytes[8..])
        {
            var (first, second) = Pair(bytes, bigEndian);
            sum.A += first + sum.B;
            sum.B += second + sum.A;
        }

        return sum;
    }

    /// <summary>A number that changes each time that the log begins afresh.</summary>
    private long Salt() => BitConverter.ToInt64(Start(path, HeaderSize), 16);

    /// <summary>
    /// A crash can tear only the last commit, since each is flushed before the next begins. So a bad frame is damage if
    /// a sound one carries on from a commit at or after it.
    /// </summary>
    private bool HasGap()
    {
        using var log = OpenShared(path);
        var header = new byte[HeaderSize];
        log.ReadExactly(header);
        var (bigEndian, pageSize, sum) = (header[3] % 2 == 1, Pair(header.AsSpan(8)).Item1, Pair(header.AsSpan(24)));
        if (pageSize is < 512 or > 65536 || Checksum(default, header.AsSpan(..24), bigEndian) != sum)
        {
            return true;
        }

        var (frame, broken, followsCommit) = (new byte[FrameHeaderSize + pageSize], false, false);
        while (log.ReadAtLeast(frame, frame.Length, throwOnEndOfStream: false) == frame.Length)
        {
            var (hasSalt, written) = (Pair(frame.AsSpan(8)) == Pair(header.AsSpan(16)), Pair(frame.AsSpan(16)));
            var isSound = hasSalt && Checksum(Checksum(sum, frame.AsSpan(..8), bigEndian), frame.AsSpan(FrameHeaderSize), bigEndian) == written;
            if (broken && isSound && followsCommit)
            {
                return true;
            }

            (sum, broken, followsCommit) = (written, broken || !isSound, Pair(frame).Item2 != 0);
        }

        return false;
    }
}
