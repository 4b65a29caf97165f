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

    /// <summary>The version of the stored messages, requests and replies, from 1. Raise it when one of their types is renamed or changed.</summary>
    public int MessageVersion { get; set; } = 1;

    /// <summary>For each older <see cref="MessageVersion"/>, a function to the next. It is given every type, and returns those that have not changed as they are.</summary>
    public IDictionary<int, Func<StoredMessage, StoredMessage>> MessageMigrations { get; } = new Dictionary<int, Func<StoredMessage, StoredMessage>>();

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
    internal IEnumerable<string> Problems() =>
    [
        .. Problems(nameof(Version), Version, nameof(Migrations), Migrations),
        .. Problems(nameof(MessageVersion), MessageVersion, nameof(MessageMigrations), MessageMigrations),
        .. MaxBytes is < 1 or > 512 * 1024 * 1024 ? [$"{nameof(MaxBytes)} must be from 1 byte to 512 MiB, but is {MaxBytes}."] : Array.Empty<string>(),
    ];

    private static IEnumerable<string> Problems<T>(string option, int version, string table, IDictionary<int, Func<T, T>> migrations)
    {
        if (version < 1)
        {
            yield return $"{option} must be at least 1, but is {version}.";
        }

        foreach (var (from, migration) in migrations)
        {
            if (migration is null || from < 1 || from >= version)
            {
                yield return migration is null
                    ? $"{table}[{from}] is null."
                    : $"{table}[{from}] would never run, since {option} is {version}. Key a migration by the version that it reads.";
            }
        }
    }
}
