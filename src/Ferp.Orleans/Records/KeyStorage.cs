using Orleans.Storage;

namespace Ferp.Orleans;

/// <summary>One key's place in grain storage. A stamp stands for the ETag that was seen with it.</summary>
internal sealed class KeyStorage(KindStorage kind, GrainId grain) : IStateStorage
{
    private (GrainRecord Record, string? ETag) seen = (new(), null);

    public async ValueTask<StoredState?> ReadAsync(CancellationToken cancel)
    {
        var slot = new GrainState<GrainRecord>(new());
        try
        {
            await kind.Provider.ReadStateAsync(GrainRecord.StateName, grain, slot, cancel).ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            ProviderRefusal.ThrowIfItIsOne(failure, grain, kind);
            kind.Suspect();
            throw;
        }

        var stored = slot.RecordExists ? (slot.State ?? new()).ToState() : null;
        seen = (stored is null ? new() : slot.State!, slot.ETag);
        return stored;
    }

    public async ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel)
    {
        // A read may have seen another writer's record, whose ETag would let this write through.
        if (expectedStamp != seen.Record.Stamp)
        {
            return false;
        }

        var record = seen.Record.Then(state);
        var slot = new GrainState<GrainRecord>(record, seen.ETag) { RecordExists = expectedStamp is not null };
        try
        {
            await kind.Provider.WriteStateAsync(GrainRecord.StateName, grain, slot, cancel).ConfigureAwait(false);
            seen = (record, slot.ETag);
            return true;
        }
        catch (InconsistentStateException)
        {
            return false;
        }
        catch (Exception failure)
        {
            ProviderRefusal.ThrowIfItIsOne(failure, grain, kind);
            kind.Suspect();
            throw;
        }
    }

    public ValueTask DisposeAsync() => default;

    public override string ToString() => kind.ToString();
}
