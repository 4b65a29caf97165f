using Ferp.Persistence;
using LanguageExt;

namespace Ferp.Testing;

/// <summary>The lists of what has happened in a schedule.</summary>
internal enum History
{
    Made,
    Served,
    Received,
    Acknowledged,
    Replied,

    /// <summary>What the store still waits for. It is never noted, but its order matters once something has read it.</summary>
    InFlight,
}

/// <summary>What lies outside the store in one schedule, and what has happened there so far. Lists are oldest first.</summary>
public sealed class World
{
    private const int MaxOptions = 64;

    private readonly Simulation simulation;
    private readonly List<(History List, object? Item)> history;
    private Dictionary<string, (int Read, int Steps)>? tallies;
    private List<object>? fakes;

    internal World(Simulation simulation, List<(History List, object? Item)> history) => (this.simulation, this.history) = (simulation, history);

    /// <summary>The time on the store's clock.</summary>
    public DateTimeOffset Now
    {
        get
        {
            simulation.Session.ReadClock();
            return simulation.Clock.GetUtcNow();
        }
    }

    /// <summary>How many times the process has crashed.</summary>
    public int Crashes => simulation.Crashes.Count;

    /// <summary>The subscriptions that the state lists, children's too.</summary>
    public Seq<Sub> Subscriptions => simulation.Host.Stores.SelectMany(store => store.Subscriptions?.Sources() ?? []).Select(source => source.Sub).ToSeq().Strict();

    internal IReadOnlyList<object> Fakes => fakes ?? (IReadOnlyList<object>)[];

    private IEnumerable<object?> Awaited => simulation.Requests.Where(static request => !request.IsDropped).Select(static request => request.Subject);

    /// <summary>The requests of a type that the app has made, whatever became of them.</summary>
    public Seq<TRequest> Made<TRequest>() => Read<TRequest>(History.Made);

    /// <summary>
    /// The requests of a type whose work has been done, in the order that it was done. One that the store cancelled, or
    /// that timed out, may be served all the same, then or later.
    /// </summary>
    public Seq<TRequest> Served<TRequest>() => Read<TRequest>(History.Served);

    /// <summary>The requests of a type that the store is waiting for.</summary>
    public Seq<TRequest> InFlight<TRequest>()
    {
        simulation.Session.ReadHistory(History.InFlight, typeof(TRequest));
        return Among<TRequest>(Awaited);
    }

    /// <summary>The values of a type that the store has been given: actions' arguments, messages, events and answers. A crash or a failed commit may have lost some.</summary>
    public Seq<T> Received<T>() => Read<T>(History.Received);

    /// <summary>The messages, or actions' arguments, of a type whose senders have been told that they were applied.</summary>
    public Seq<T> Acknowledged<T>() => Read<T>(History.Acknowledged);

    /// <summary>The replies of a type that callers have been given, each with the message or the action's argument that it was for.</summary>
    public Seq<(TMessage Message, TReply Reply)> Replies<TMessage, TReply>() => Read<Replied>(History.Replied)
        .Choose(each => each.Message is TMessage message && (each.Reply is TReply || (each.Reply is null && default(TReply) is null))
            ? Prelude.Some((message, (TReply)each.Reply!))
            : default)
        .Strict();

    /// <summary>The feeds of a type that the state lists, or the arguments of that type to sources of your own.</summary>
    public Seq<TFeed> Feeds<TFeed>() => Among<TFeed>(Subscriptions.Select(sub => sub.Argument));

    /// <summary>Whether the state lists a subscription of a name.</summary>
    public bool IsRunning(string subscription) => Subscriptions.Exists(sub => Names.Of(sub) == subscription);

    /// <summary>How many steps of a name the store has taken.</summary>
    public int Count(string action)
    {
        simulation.Session.ReadCount(action);
        ref var tally = ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(tallies ??= [], action, out _);
        for (; tally.Read < simulation.Journal.Count; tally.Read++)
        {
            tally.Steps += simulation.Journal[tally.Read].Subject is Occurrence { Kind: OccurrenceKind.Step } step && step.Name == action ? 1 : 0;
        }

        return tally.Steps;
    }

    /// <summary>This schedule's one object of a type, made when first asked for. Answers may change it, and properties read it.</summary>
    public T Fake<T>()
        where T : class, new()
    {
        if ((fakes ??= []).Find(static fake => fake.GetType() == typeof(T)) is not T found)
        {
            fakes.Add(found = new T());
        }

        return found;
    }

    /// <summary>Lets the explorer choose among up to 64 options, the first of which is the plainest. Only a function in which the world acts may call it.</summary>
    /// <exception cref="InvalidOperationException">A property or a guard called it.</exception>
    public T Choose<T>(params T[] options) => options is { Length: > 0 and <= MaxOptions }
        ? options[Acting(nameof(Choose)).Luck.Choose(options.Length)]
        : throw new ArgumentException($"Give 1 to {MaxOptions} options.", nameof(options));

    /// <summary>
    /// Sends the app a message, which arrives at any later moment: before the answer to the request being served, or long after. As with a webhook,
    /// it is sent again if a crash or a failed commit leaves the sender in doubt.
    /// </summary>
    /// <exception cref="InvalidOperationException">A property or a guard called it.</exception>
    public void Send(object message) => Acting(nameof(Send)).Send(new(message, FSharpWrappers.Message(message)));

    /// <summary>Sends a message to a key, with an id if a repeat is not to be applied.</summary>
    /// <inheritdoc cref="Send(object)" path="/exception"/>
    public void Send<TState, TMessage>(Kind<TState, TMessage> kind, string key, TMessage message, string? id = null)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        Acting(nameof(Send)).Send(new(message, kind.Tell(key, message)) { Id = id });
    }

    /// <summary>Sends the app an effect to run, such as <c>Effects.Act(action)</c>, in the way of <see cref="Send(object)"/>.</summary>
    /// <inheritdoc cref="Send(object)" path="/exception"/>
    public void Run(Eff effect) => Acting(nameof(Run)).Send(new(effect, Effects.Required(effect)));

    internal void Note(History list, object? item) => history.Add((list, item));

    /// <summary>Hashes the fakes, and as much of the past as anything has been seen to read.</summary>
    internal void AddTo(StateHasher hasher)
    {
        foreach (var (list, type) in simulation.Session.HistoryRead)
        {
            var items = list is History.InFlight ? Awaited : history.Where(each => each.List == list).Select(static each => each.Item);
            hasher.Add(items.Where(item => FSharpWrappers.Is(item, type)).ToArray());
        }

        simulation.Session.CountsRead.ForEach(action => hasher.Add(Count(action)));
        hasher.Add(fakes?.OrderBy(static fake => fake.GetType().FullName, StringComparer.Ordinal).ToArray());
    }

    private static Seq<T> Among<T>(IEnumerable<object?> all)
    {
        var found = Seq<T>.Empty;
        foreach (var item in all)
        {
            found = FSharpWrappers.Is<T>(item, out var typed) ? found.Add(typed) : found;
        }

        return found;
    }

    private Seq<T> Read<T>(History list)
    {
        simulation.Session.ReadHistory(list, typeof(T));
        var found = Seq<T>.Empty;
        foreach (var each in history)
        {
            found = each.List == list && FSharpWrappers.Is<T>(each.Item, out var typed) ? found.Add(typed) : found;
        }

        return found;
    }

    private Simulation Acting(string method) => simulation.IsWorldActing ? simulation : throw new WorldMisuseException(
        $"World.{method} is for a function in which the world acts: an Answer, OnServed, MayHappen or Emit. A property or a guard may only read the world.");
}

/// <summary>A mistake in the description, which must not be taken for a fake service's refusal.</summary>
internal sealed class WorldMisuseException(string message) : InvalidOperationException(message);
