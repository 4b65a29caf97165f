using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Orleans.Runtime;
using Orleans.Storage;

namespace Ferp.Tests.Cluster;

/// <summary>Grain storage in memory, with Orleans' own serializer, that can be held up, edited and made to fail.</summary>
public sealed class FakeGrainStorage(IGrainStorageSerializer serializer) : IGrainStorage
{
    private readonly ConcurrentDictionary<string, (string ETag, string Record)> records = [];

    /// <summary>Runs before each write, with its address.</summary>
    public Func<string, Task>? BeforeWrite { get; set; }

    /// <summary>Runs after each write has landed.</summary>
    public Action? AfterWrite { get; set; }

    public string? this[object store]
    {
        get => records.GetValueOrDefault($"ferp/{store}/ferp").Record;
        set => records[$"ferp/{store}/ferp"] = (Guid.NewGuid().ToString(), value!);
    }

    /// <summary>Changes a stored record, as another writer would.</summary>
    public void Edit(object store, string member, JsonNode? value)
    {
        var record = JsonNode.Parse(this[store]!)!;
        (record["Stamp"], record[member]) = ("another", value);
        this[store] = record.ToJsonString();
    }

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        grainState.RecordExists = records.TryGetValue($"{grainId}/{stateName}", out var found);
        (grainState.ETag, grainState.State) = (found.ETag, grainState.RecordExists ? serializer.Deserialize<T>(new(found.Record)) : grainState.State);
        return Task.CompletedTask;
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await (BeforeWrite?.Invoke(grainId.Key.ToString()!) ?? Task.CompletedTask);
        var (place, next) = ($"{grainId}/{stateName}", (ETag: Guid.NewGuid().ToString(), serializer.Serialize(grainState.State).ToString()));
        if (!(records.TryGetValue(place, out var found) ? found.ETag == grainState.ETag && records.TryUpdate(place, next, found) : records.TryAdd(place, next)))
        {
            throw new InconsistentStateException("The ETag is another.");
        }

        AfterWrite?.Invoke();
        grainState.ETag = next.ETag;
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => throw new NotSupportedException();
}
