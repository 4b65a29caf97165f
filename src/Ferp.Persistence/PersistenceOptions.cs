using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ferp.Persistence;

/// <summary>How an app's state is stored and restored.</summary>
public sealed class PersistenceOptions<TState>
{
    internal PersistenceOptions()
    {
    }

    /// <summary>The version of the state's shape, from 1. Raise it when stored states no longer fit the type, and add a migration.</summary>
    public int Version { get; set; } = 1;

    /// <summary>
    /// For each older version, a function from its JSON to that of the version after it. A migration may change the node
    /// that it is given.
    /// </summary>
    public IDictionary<int, Func<JsonNode, JsonNode>> Migrations { get; } = new Dictionary<int, Func<JsonNode, JsonNode>>();

    /// <summary>An action for the turn that restores a stored state, where the initial effect does not run. Start lost effects again here.</summary>
    public Func<TState, (TState, Eff)>? Resume { get; set; }

    /// <summary>
    /// The serializer's options. Set a source-generated context as their resolver, or add converters, which outrank
    /// those for LanguageExt, F# and enums.
    /// </summary>
    public JsonSerializerOptions Json { get; } = JsonCodec.Defaults();

    /// <summary>The most bytes of JSON that one value may take. The default is 64 MiB.</summary>
    public int MaxBytes { get; set; } = 64 * 1024 * 1024;

    /// <summary>A sentence for each option that is out of range.</summary>
    internal IEnumerable<string> Problems()
    {
        if (Version < 1)
        {
            yield return $"{nameof(Version)} must be at least 1, but is {Version}.";
        }

        if (MaxBytes is < 1 or > 512 * 1024 * 1024)
        {
            yield return $"{nameof(MaxBytes)} must be from 1 byte to 512 MiB, but is {MaxBytes}.";
        }

        foreach (var (from, migration) in Migrations)
        {
            if (migration is null || from < 1 || from >= Version)
            {
                yield return migration is null
                    ? $"Migrations[{from}] is null."
                    : $"Migrations[{from}] would never run, since {nameof(Version)} is {Version}. Key a migration by the version that it reads.";
            }
        }
    }
}
