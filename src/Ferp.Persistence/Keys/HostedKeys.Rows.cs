using System.Text.Json;
using Ferp.Functional.DI;

namespace Ferp.Persistence;

/// <summary>The keys of one kind in a host. This part turns their rows into values, and back.</summary>
internal sealed partial class HostedKeys<TState, TMessage>(
    KeyRuntime runtime, Kind<TState, TMessage> definition, Func<IServiceProvider, string, App<TState, TMessage>> appOf, AppRegistration registration)
    : HostedKeys(runtime, definition.Name, registration), IKeys<TState, TMessage>
    where TMessage : notnull
{
    public Kind<TState, TMessage> Definition => definition;

    public StateCodec<TState> Codec => definition.Codec;

    public override Payload WriteMessage(object message) => message is TMessage
        ? Codec.Payloads.Write(message, typeof(TMessage))
        : throw new UnstorableException($"The kind '{Name}' takes {Names.Of(typeof(TMessage))}, and {Names.Of(message)} is not one.", "$");

    public override object Read(OutboxRow row)
    {
        using var caller = Runtime.Culture.Enter();
        return row.To is null ? Codec.Payloads.ReadRequest(row.Payload, Options.Runners) : Codec.Payloads.ReadMessage(row.Payload, typeof(TMessage));
    }

    /// <summary>What a key starts from. If it is stored, any failure is marked as one of a key that cannot be loaded.</summary>
    public (App<TState> App, TState State, IReadOnlyList<StoredDeadline> Deadlines) Restore(KeyName name, KeyRow? row)
    {
        try
        {
            var app = AppOf(name.Key);
            return row is null ? (app, app.Initial, []) : (app, StateOf(row), DeadlinesOf(row));
        }
        catch (Exception failure) when (row is not null && failure.InnerException is not UnloadableException)
        {
            throw new UnloadableException(name, failure).Thrown;
        }
    }

    /// <summary>A row with the tags and the expiry that its state asks for.</summary>
    public (KeyRow Row, string[] Tags) Describe(KeyRow row, TState state)
    {
        var member = nameof(definition.Tags);
        try
        {
            var tags = definition.Tags is { } tagsOf ? TextLimits.Tags(tagsOf(state) ?? throw new InvalidOperationException("It gave null. Return an empty list, [], for none.")) : [];
            member = nameof(definition.KeepFor);
            var expires = definition.KeepFor?.Invoke(state) is { } span ? Clock.After(row.Changed, span) : (long?)null;
            return (row with { Tags = tags.Length == 0 ? null : JsonSerializer.Serialize(tags, KeyJson.Default.StringArray), Expires = expires }, tags);
        }
        catch (Exception exception)
        {
            throw new UnstorableException($"The state of {row.Name} was refused, because the kind's {member} failed. {exception.Message}", "$", exception);
        }
    }

    public override void Check(KeyRow row)
    {
        using var caller = Runtime.Culture.Enter();
        var (app, state, _) = Restore(row.Name, row);
        state = Codec.Resume is { } resume ? resume(state).Item1 : state;
        Codec.Json.Check(state, typeof(TState), Codec.Json.Write(state, typeof(TState)));
        Describe(row, state);
        List(app.Subscribe is { } subscribe ? subscribe(state) : []);

        static void List(IEnumerable<Sub?> subscriptions)
        {
            System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
            foreach (var group in SubscriptionList.Copy(subscriptions ?? throw new InvalidOperationException("The list of subscriptions is null."))!.OfType<GroupSub>())
            {
                List(group.List());
            }
        }
    }

    private static IReadOnlyList<StoredDeadline> DeadlinesOf(KeyRow row) =>
        row.Deadlines is null ? [] : JsonSerializer.Deserialize(row.Deadlines, KeyJson.Default.IReadOnlyListStoredDeadline) is { } all && !all.Contains(null)
            ? all
            : throw new StorageException("Its deadlines are damaged, and have been left as they are.");

    private bool HasExpired(KeyRow row, TState state, long now)
    {
        try
        {
            using var caller = Runtime.Culture.Enter();
            return row.Expires <= now && Describe(row, state).Row.Expires <= now;
        }
        catch (UnstorableException)
        {
            // Loading it says why.
            return false;
        }
    }

    private App<TState, TMessage> AppOf(string key) => appOf(Runtime.Services, key) ?? throw new InvalidOperationException($"The kind '{Name}' gave a null app for '{Names.OfKey(key)}'. Return an App.");

    private TState StateOf(KeyRow row)
    {
        try
        {
            using var caller = Runtime.Culture.Enter();
            return row.IsIntact
                ? Codec.Restore(row.Version, row.Json)
                : throw new StorageException("Its state does not match its checksum, and has been left as it is. If you edited it, set the checksum to NULL.");
        }
        catch (StorageException failure)
        {
            throw new UnloadableException(row.Name, failure).Thrown;
        }
    }
}
