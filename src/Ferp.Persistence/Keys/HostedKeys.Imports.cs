using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Persistence;

// Keys that come from another storage.
internal sealed partial class HostedKeys<TState, TMessage>
{
    // How long a copy can be run again.
    private static readonly TimeSpan CopyWindow = TimeSpan.FromDays(30);

    public override bool Imports => Importers.Any();

    private IEnumerable<KeyImport<TState>> Importers => Runtime.Services.GetServices<KeyImport<TState>>().Where(import => import.App == App);

    public override List<KeyWrite> Import(StoredState old)
    {
        try
        {
            using var caller = Runtime.Culture.Enter();
            var (seen, deadlines) = (new HashSet<string>(), (old.Ledger?.Deadlines ?? []).ToLookup(OutermostChild));
            return [.. Importers.SelectMany(import => import.Split(old)).Select(each => seen.Add(each.Key)
                ? Imported(TextLimits.Key(each.Key), each.State, DeadlinesOfChild(each.Key, deadlines))
                : throw new InvalidOperationException($"It gave the key '{Names.OfKey(each.Key)}' twice."))];
        }
        catch (Exception exception)
        {
            throw new StorageException($"The kind '{Name}' cannot import the state in {Runtime.Storage}, which has been left as it is. {exception.Message}", exception);
        }
    }

    /// <summary>Tells a later process with no cluster to look for the ids of the records that are about to be copied.</summary>
    public async Task BeginAdoptingAsync()
    {
        await Runtime.ReadyAsync(default).ConfigureAwait(false);
        var ((name, id), now) = (RecordIds.SignOfCopies, Runtime.Time.Now());
        await Runtime.Commits.ApplyAsync(new KeyWrite(name, now) { Ids = { new(id, Clock.After(now + 1000, Runtime.Options.IdWindow), null) } }).ConfigureAwait(false);
    }

    /// <summary>Makes a key of one that had a record of its own, unless that very record has been copied already.</summary>
    public async Task AdoptAsync(string key, StoredState record)
    {
        await Runtime.ReadyAsync(default).ConfigureAwait(false);
        var (name, mark, old) = (new KeyName(Name, key), $"ferp-record-copy:{record.Stamp}", Ledger.Unwrap(record));
        if (await Runtime.Reader.FindIdAsync(name, mark).ConfigureAwait(false) is null)
        {
            KeyWrite write;
            using (Runtime.Culture.Enter())
            {
                write = Imported(key, Codec.Restore(old.Version, old.Json), old.Ledger?.Deadlines ?? []);
            }

            write.Ids.AddRange(RecordIds.RowsOf(old.Ids, Runtime.Options.IdWindow).Append(new IdRow(mark, Clock.After(write.Now, CopyWindow), null)));
            write.Posted.AddRange((old.Ledger?.Outbox ?? []).Select(owed => new OutboxRow(name, null, owed.Request, null) { Id = owed.Id, Life = write.Row!.Life }));
            var stamp = await Runtime.ReadAsync(name).ConfigureAwait(false) is null
                ? await Runtime.Commits.ApplyAsync(write).ConfigureAwait(false)
                : throw new StorageException($"It is in {Runtime.Storage} already, and not as a copy of that record. Both have been left as they are.");

            // The answer to one of its requests may have changed it since.
            if (await Runtime.Reader.ReadAsync(name).ConfigureAwait(false) is { } copy && copy.Stamp == stamp && copy != write.Row! with { Stamp = stamp })
            {
                throw new StorageException("The copy differs from the record.");
            }
        }

        await (Runtime.OwnerOf(Name) ?? this).WakeAsync(key).ConfigureAwait(false);
    }

    private static IReadOnlyList<StoredDeadline> DeadlinesOfChild(string key, ILookup<string, StoredDeadline> deadlines) =>
        $"[{Names.OfKey(key)}]" is var child ? [.. deadlines[child].Select(deadline => deadline with { Child = deadline.Child[child.Length..] })] : [];

    private static string OutermostChild(StoredDeadline deadline) =>
        deadline.Child.IndexOf("][", StringComparison.Ordinal) is >= 0 and var end ? deadline.Child[..(end + 1)] : deadline.Child;

    /// <summary>It is marked as awake, so that the start loads it and finds what it lists.</summary>
    private KeyWrite Imported(string key, TState state, IReadOnlyList<StoredDeadline> own)
    {
        var (name, json) = (new KeyName(Name, key), Codec.Json.Write(state, typeof(TState)));
        Codec.Json.Check(state, typeof(TState), json);
        var write = new KeyWrite(name, Runtime.Time.Now());
        (write.Row, write.Tags) = Describe(
            new(name, Codec.Version, json)
            {
                Checksum = KeyRow.ChecksumOf(Codec.Version, json),
                Deadlines = own.Count == 0 ? null : JsonSerializer.Serialize(own, KeyJson.Default.IReadOnlyListStoredDeadline),
                IsAwake = true,
                Life = Random.Shared.NextInt64(),
                Changed = write.Now,
            },
            state);
        return write;
    }
}
