using Ferp.Functional.DI;

namespace Ferp.Persistence;

/// <summary>Turns one kind's rows into values, and says why where it cannot. Unlike a caller's read, that lists no key as stuck.</summary>
internal interface IBrowsedKeys
{
    BrowsedKind Kind { get; }

    BrowsedKey Browse(KeyRow row);

    (StoredValue State, string[] Tags) BrowseState(int version, string json);

    StoredValue BrowseMessage(Payload message);

    StoredValue BrowseRequest(Payload request);

    StoredValue BrowseReply(Payload reply, object? message);
}

internal sealed partial class HostedKeys<TState, TMessage> : IBrowsedKeys
{
    BrowsedKind IBrowsedKeys.Kind => new(Name, typeof(TState), Options.Name!, Definition.History?.Turns ?? 0);

    public BrowsedKey Browse(KeyRow row)
    {
        var (deadlines, tags) = (Attempt("", () => DeadlinesOf(row)), Attempt("", () => System.Text.Json.JsonSerializer.Deserialize(row.Tags ?? "[]", KeyJson.Default.StringArray)));
        var state = Attempt(Names.Of(typeof(TState)), () => StateOf(row));
        return new(
            row.Name.Key, state with { Problem = state.Problem ?? deadlines.Problem }, tags.Value as string[] ?? [], deadlines.Value as IReadOnlyList<StoredDeadline> ?? [],
            KeyBrowser.TimeOf(row.Changed)!.Value, KeyBrowser.TimeOf(row.Expires), Runtime.Active.Has(row.Name));
    }

    public (StoredValue State, string[] Tags) BrowseState(int version, string json)
    {
        var state = Attempt(Names.Of(typeof(TState)), () => Codec.Restore(version, json));
        return (state, Attempt("", () => state.Value is TState known ? Definition.Tags?.Invoke(known).OfType<string>().Take(8).ToArray() : null).Value as string[] ?? []);
    }

    public StoredValue BrowseMessage(Payload message) => Attempt(message.Type, () => Codec.Payloads.ReadMessage(message, typeof(TMessage)));

    public StoredValue BrowseRequest(Payload request) => Attempt(request.Type, () => Codec.Payloads.ReadRequest(request, Options.Runners));

    /// <summary>Without its type, a reply's sensitive members cannot be told from the rest.</summary>
    public StoredValue BrowseReply(Payload reply, object? message) => Attempt(reply.Type, () =>
    {
        var promised = (message?.GetType().GetInterfaces() ?? []).Where(each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(IRepliesWith<>)).Select(each => each.GenericTypeArguments[0]);
        foreach (var type in promised.Concat([typeof(bool), typeof(int), typeof(long), typeof(decimal), typeof(TState)]))
        {
            if (Codec.Payloads.TryRead(reply, type, out var value))
            {
                return value;
            }
        }

        throw new StorageException("A reply is shown if its message names its type, with IRepliesWith.");
    });

    private StoredValue Attempt(string name, Func<object?> read)
    {
        try
        {
            using var caller = Runtime.Culture.Enter();
            return new(name, read());
        }
        catch (Exception failure)
        {
            return new(name, null, failure.Message);
        }
    }
}
