using System.Collections.Frozen;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ferp.Persistence;

/// <summary>An app's persistence options, checked and fixed: how its states are written, and how those of any version are read.</summary>
internal sealed class StateCodec<TState>
{
    private readonly FrozenDictionary<int, Func<JsonNode, JsonNode>> migrations;

    public StateCodec(PersistenceOptions<TState> options)
    {
        if (string.Join(' ', options.Problems()) is { Length: > 0 } problems)
        {
            throw new ArgumentException(problems);
        }

        (Version, Resume, migrations) = (options.Version, options.Resume, options.Migrations.ToFrozenDictionary());
        Json = new(options.Json, options.MaxBytes);
        Payloads = new(Json, options.MessageVersion, options.MessageMigrations);
    }

    private StateCodec(StateCodec<TState> strict)
    {
        (Version, Resume, migrations, Json) = (strict.Version, strict.Resume, strict.migrations, strict.Json.ForCallers());
        Payloads = strict.Payloads.With(Json);
    }

    public int Version { get; }

    /// <inheritdoc cref="JsonCodec.ForCallers"/>
    public StateCodec<TState> ForCallers => field ??= new(this);

    public Func<TState, (TState, Eff)>? Resume { get; }

    public JsonCodec Json { get; }

    public PayloadCodec Payloads { get; }

    /// <summary>The effect of the first step of a store that was restored.</summary>
    public Eff Resumption => Resume is { } resume ? Effects.Act(resume, "resume") : Effects.None;

    public TState Restore(int version, string json)
    {
        if (version > Version)
        {
            throw new StorageException(
                $"The stored state has version {version}, which is newer than this program's {Version}. It has been left as it is. Run the newer program.");
        }

        try
        {
            json = version == Version ? json : Migrate(version, json);
            return (TState)Json.Read(json, typeof(TState))!;
        }
        catch (Exception exception) when (exception is not StorageException)
        {
            var (path, problem) = Json.Locate(json, typeof(TState), exception);
            var mend = version == Version
                ? "No migration ran. If the type has changed, raise Version and add a migration."
                : $"That is after the migration from version {version} to {Version} ran. Mend the migration, so that its JSON fits.";
            throw new StorageException(
                $"The stored state, of version {version}, does not fit {Names.Of(typeof(TState))} at ${path}. It has been left as it is. {mend} {problem}", exception);
        }
    }

    private string Migrate(int version, string json)
    {
        JsonNode? node;
        try
        {
            node = JsonNode.Parse(json, documentOptions: new() { MaxDepth = Json.Options.MaxDepth });
        }
        catch (JsonException exception)
        {
            throw new StorageException($"The stored state is not JSON, so no migration ran. It has been left as it is. Restore a backup. {exception.Message}", exception);
        }

        for (var from = version; from < Version; from++)
        {
            if (!migrations.TryGetValue(from, out var migrate))
            {
                throw new StorageException(
                    $"The stored state has version {version}, and nothing migrates version {from} to {from + 1}. It has been left as it is. Add Migrations[{from}].");
            }

            try
            {
                node = node is null ? null : migrate(node) ?? throw new InvalidOperationException("It gave null. Return the migrated JSON.");
            }
            catch (Exception exception)
            {
                throw new StorageException($"Migrations[{from}] failed, and the stored state has been left as it is. {exception.Message}", exception);
            }
        }

        return node?.ToJsonString(Json.Options) ?? "null";
    }
}
