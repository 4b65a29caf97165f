using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Ferp.Persistence;

/// <summary>A message, a request or a reply as it is stored.</summary>
internal sealed record Payload(string Type, int Version, string Json);

/// <summary>Writes messages, requests and replies under the names of their types, and reads those of any version.</summary>
internal sealed class PayloadCodec(JsonCodec json, int version, IDictionary<int, Func<StoredMessage, StoredMessage>> given)
{
    private readonly FrozenDictionary<int, Func<StoredMessage, StoredMessage>> migrations = given.ToFrozenDictionary();
    private readonly ConcurrentDictionary<Type, DeclaredTypes> byRoot = [];
    private readonly ConditionalWeakTable<EffectRunners, DeclaredTypes> byRunners = [];

    public int Version => version;

    public PayloadCodec With(JsonCodec other) => new(other, version, migrations);

    public Payload Write(object? value, Type root) => Write(value, root, TypesOf(root));

    /// <summary>What is only kept in case it is wanted must not fail a turn.</summary>
    public Payload? TryWrite(object? value, Type root)
    {
        try
        {
            return Write(value, root);
        }
        catch (UnstorableException)
        {
            return null;
        }
    }

    /// <exception cref="UnstorableException">It has no runner, or would not come back equal.</exception>
    public Payload WriteRequest(Eff request, EffectRunners runners) => runners.Serves(request.GetType())
        ? Write(request, request.GetType(), TypesOf(runners))
        : throw new UnstorableException(OutboxEffect.Unserved(request).Message, "$");

    /// <summary>The value, unless its type is not one of the root's.</summary>
    public bool TryRead(Payload stored, Type root, out object? value) => TryRead(ref stored, TypesOf(root), out value);

    public object ReadMessage(Payload stored, Type root) => Required(stored, TypesOf(root), $"is not a case of {Names.Of(root)}");

    /// <summary>A message's JSON without the members that are at their defaults.</summary>
    public string Essentials(object message, Type root) => json.WithoutDefaults(message, TypesOf(root).Of(message.GetType()).Type, Write(message, root).Json);

    /// <summary>Reads a message from a newer release, if each member that this one lacks is at its default there. It needs a codec for callers.</summary>
    public object ReadMessage(Payload stored, Type root, string essentials) => ReadMessage(stored, root) is var message && json.HasMembersOf(Write(message, root).Json, essentials)
        ? message
        : throw new StorageException($"The '{Names.OfKey(stored.Type)}' sets a member that this release does not have.");

    public Eff ReadRequest(Payload stored, EffectRunners runners) => (Eff)Required(stored, TypesOf(runners), "has no runner");

    private DeclaredTypes TypesOf(Type root) => byRoot.GetOrAdd(root, static (root, json) => new([Nullable.GetUnderlyingType(root) ?? root], json.Options), json);

    private DeclaredTypes TypesOf(EffectRunners runners) =>
        byRunners.GetOrAdd(runners, runners => new(runners.Served.Where(type => type.IsAssignableTo(typeof(Eff))), json.Options));

    private Payload Write(object? value, Type root, DeclaredTypes types)
    {
        var (name, type) = types.Of(value?.GetType() ?? Nullable.GetUnderlyingType(root) ?? root);
        type = value is null ? root : type;
        var text = json.Write(value, type);
        json.Check(value, type, text);
        return new(name, version, text);
    }

    private object Required(Payload stored, DeclaredTypes types, string otherwise) => TryRead(ref stored, types, out var value) && value is not null
        ? value
        : types.Namesakes(stored.Type).ToList() is [_, _, ..] several
            ? throw new StorageException($"The stored type '{stored.Type}' could now be {string.Join(" or ", several)}. Raise MessageVersion, and add a migration to one of those names.")
        : throw new StorageException($"The stored type '{Names.OfKey(stored.Type)}' {otherwise}. If it was renamed, raise MessageVersion and add a migration.");

    private bool TryRead(ref Payload stored, DeclaredTypes types, out object? value)
    {
        (stored, value) = (Migrate(stored), null);
        if (types.Find(stored.Type) is not { } type)
        {
            return false;
        }

        try
        {
            value = stored.Json == "null" && type.IsValueType && !type.IsGenericType && type != typeof(LanguageExt.Unit) ? null : json.Read(stored.Json, type);
            return true;
        }
        catch (Exception exception)
        {
            var (path, problem) = json.Locate(stored.Json, type, exception);
            throw new StorageException($"The stored '{stored.Type}' does not fit its type at ${path}. If that has changed, raise MessageVersion and add a migration. {problem}", exception);
        }
    }

    private Payload Migrate(Payload stored)
    {
        if (stored.Version > version)
        {
            throw new StorageException($"The stored '{Names.OfKey(stored.Type)}' has version {stored.Version}, which is newer than this program's MessageVersion, {version}. Run the newer program.");
        }

        for (var from = stored.Version; from < version; from++)
        {
            var migrate = migrations.GetValueOrDefault(from) ?? throw new StorageException(
                $"The stored '{Names.OfKey(stored.Type)}' has version {from}, and nothing migrates that. Add MessageMigrations[{from}].");
            try
            {
                if (JsonNode.Parse(stored.Json, documentOptions: new() { MaxDepth = json.Options.MaxDepth }) is { } node)
                {
                    var next = migrate(new(stored.Type, node));
                    stored = next is { Type: not null, Json: not null }
                        ? new(next.Type, from + 1, next.Json.ToJsonString(json.Options))
                        : throw new InvalidOperationException("It gave null. Return the migrated message.");
                }
            }
            catch (Exception exception)
            {
                throw new StorageException($"MessageMigrations[{from}] failed on a stored '{Names.OfKey(stored.Type)}'. {exception.Message}", exception);
            }
        }

        return stored;
    }
}
