using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>A kind and its app, with their types hidden.</summary>
internal abstract class KindUnderTest(string name)
{
    public string Name => name;

    public abstract bool Expires { get; }

    public abstract bool RefusesReusedIds { get; }

    /// <summary>Whether a host would take a message for another than the one that it has kept with an id.</summary>
    public abstract bool IsOtherThan(object first, object message);

    public abstract SimulatedKey NewKey(KeysHost host, string key);

    public abstract object? InitialOf(string key);

    public abstract TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place);

    /// <exception cref="UnstorableException">The message would not come back equal from its JSON.</exception>
    public abstract void CheckMessage(object message);
}

internal sealed class KindUnderTest<TState, TMessage>(Kind<TState, TMessage> kind, Func<string, App<TState, TMessage>> appOf) : KindUnderTest(kind.Name)
    where TMessage : notnull
{
    public Kind<TState, TMessage> Definition => kind;

    public StorableRequests Requests { get; } = new();

    public override bool Expires => kind.KeepFor is not null;

    public override bool RefusesReusedIds => kind.RefusesReusedIds;

    public override bool IsOtherThan(object first, object message) =>
        FirstMessage.IsOtherThan(FirstMessage.Write(kind.Codec.Payloads.Write(first, typeof(TMessage))), message, typeof(TMessage), kind.Codec.Payloads);

    public App<TState, TMessage> AppOf(string key) => appOf(key) ?? throw new InvalidOperationException($"The kind '{Name}' gave a null app for '{key}'. Return an App.");

    public override SimulatedKey NewKey(KeysHost host, string key) => new SimulatedKey<TState, TMessage>(host, this, key);

    public override object? InitialOf(string key) => AppOf(key).Initial;

    public override TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place) => TriedStep.Of<TState>(store, action, place);

    public override void CheckMessage(object message) => _ = message is TMessage
        ? kind.Codec.Payloads.Write(message, typeof(TMessage))
        : throw new UnstorableException($"The kind '{Name}' takes {Names.Of(typeof(TMessage))}, and {Names.Of(message)} is not one.", "$");

    /// <exception cref="UnstorableException">A host would refuse the state, for its tags or its time to be kept.</exception>
    public void CheckIndexes(TState state)
    {
        var member = nameof(kind.Tags);
        try
        {
            _ = kind.Tags is { } tagsOf ? TextLimits.Tags(tagsOf(state) ?? throw new InvalidOperationException("It gave null. Return an empty list, [], for none.")) : null;
            member = nameof(kind.KeepFor);
            kind.KeepFor?.Invoke(state);
        }
        catch (Exception exception)
        {
            throw new UnstorableException($"The state was refused, because the {member} of the kind '{Name}' failed. {exception.Message}", "$", exception);
        }
    }
}
