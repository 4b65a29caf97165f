using Ferp.Persistence;
using FsCheck;

namespace Ferp.Testing;

/// <summary>Explores the keys of several kinds together. All else is described as it is for one store.</summary>
public static class KeyExplorer
{
    /// <summary>Begins to describe an exploration of a kind's keys. Add other kinds with <see cref="With"/>.</summary>
    /// <param name="kind">The kind.</param>
    /// <param name="appOf">Gives the app of a key, as for <c>AddFerp</c>.</param>
    public static Explorer<KeyStates> Explore<TState, TMessage>(this Kind<TState, TMessage> kind, Func<string, App<TState, TMessage>> appOf)
        where TMessage : notnull => new Explorer<KeyStates>(new(new KeysUnderTest([]))).With(kind, appOf);

    /// <summary>Adds a kind, or gives one that is there another app.</summary>
    public static Explorer<KeyStates> With<TState, TMessage>(this Explorer<KeyStates> explorer, Kind<TState, TMessage> kind, Func<string, App<TState, TMessage>> appOf)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        ArgumentNullException.ThrowIfNull(appOf);
        KindUnderTest[] kinds = [.. KeysOf(explorer).Kinds.Where(other => other.Name != kind.Name), new KindUnderTest<TState, TMessage>(kind, appOf)];
        return new(explorer.Scenario with { System = new KeysUnderTest(kinds) });
    }

    /// <summary>A caller may send a message to a key at any moment.</summary>
    /// <param name="explorer">The exploration.</param>
    /// <param name="kind">The key's kind.</param>
    /// <param name="key">The key.</param>
    /// <param name="message">The message.</param>
    /// <param name="id">Makes each sending a repeat of the first. A caller with an id sends again if a crash or a failed commit leaves it in doubt.</param>
    /// <param name="when">The states in which it may.</param>
    /// <param name="times">How often it may in one schedule.</param>
    public static Explorer<KeyStates> Send<TState, TMessage>(
        this Explorer<KeyStates> explorer, Kind<TState, TMessage> kind, string key, TMessage message, string? id = null, Func<KeyStates, bool>? when = null, int times = int.MaxValue)
        where TMessage : notnull => explorer.SendTo(kind, key, Names.Of(FSharpWrappers.Message(message)), ValueSource.Only(message), id, when, times);

    /// <summary>Callers may send generated messages to a key.</summary>
    public static Explorer<KeyStates> Send<TState, TMessage, TCase>(
        this Explorer<KeyStates> explorer, Kind<TState, TMessage> kind, string key, Gen<TCase> messages, Func<KeyStates, bool>? when = null, int times = int.MaxValue)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(messages);
        return explorer.SendTo(kind, key, Names.Of(typeof(TCase)), ValueSource.Kept(messages), null, when, times);
    }

    /// <summary>Callers may send any of the messages that a function lists, each to its key, whenever it lists any.</summary>
    public static Explorer<KeyStates> SendAny<TState, TMessage>(
        this Explorer<KeyStates> explorer, Kind<TState, TMessage> kind, Func<KeyStates, World, IEnumerable<(string Key, TMessage Message)>> messages, int times = int.MaxValue)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(messages);
        Require(explorer, kind);
        return explorer.ForAny("Send", Names.Of(typeof(TMessage)), (keys, world) => messages(keys, world).Select(each => kind.Tell(each.Key, each.Message)), tell => (Eff)tell!, times);
    }

    private static Explorer<KeyStates> SendTo<TState, TMessage>(
        this Explorer<KeyStates> explorer, Kind<TState, TMessage> kind, string key, string name, ValueSource messages, string? id, Func<KeyStates, bool>? when, int times)
        where TMessage : notnull
    {
        Require(explorer, kind);
        ArgumentException.ThrowIfNullOrEmpty(key);
        return explorer.With("Send", $"{name} to {Show.Key(kind.Name, key)}", messages, message => kind.Tell(key, (TMessage)message!), when, times, id);
    }

    private static void Require<TState, TMessage>(Explorer<KeyStates> explorer, Kind<TState, TMessage> kind)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        KeysOf(explorer).Required(kind.Name);
    }

    private static KeysUnderTest KeysOf(Explorer<KeyStates> explorer) => explorer?.Scenario.System as KeysUnderTest
        ?? throw new ArgumentException("This is no exploration of keys. Begin one with kind.Explore(key => app).", nameof(explorer));
}
