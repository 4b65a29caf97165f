using Ferp.Persistence;
using LanguageExt;

namespace Ferp.Testing;

/// <summary>A kind and its app, with their types hidden.</summary>
internal abstract class KindUnderTest(string name)
{
    public string Name => name;

    public abstract bool Expires { get; }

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

    public App<TState, TMessage> AppOf(string key) => appOf(key) ?? throw new InvalidOperationException($"The kind '{Name}' gave a null app for '{key}'. Return an App.");

    public override SimulatedKey NewKey(KeysHost host, string key) => new SimulatedKey<TState, TMessage>(host, this, key);

    public override object? InitialOf(string key) => AppOf(key).Initial;

    public override TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place) => TriedStep.Of<TState>(store, action, place);

    public override void CheckMessage(object message) => _ = message is TMessage
        ? kind.Codec.Payloads.Write(message, typeof(TMessage))
        : throw new UnstorableException($"The kind '{Name}' takes {Names.Of(typeof(TMessage))}, and {Names.Of(message)} is not one.", "$");
}

/// <summary>One key in one schedule: what is stored for it, and its store while that is loaded.</summary>
internal abstract class SimulatedKey(KindUnderTest kind, string key) : IHashed
{
    public KindUnderTest Kind => kind;

    public string Key => key;

    public TurnLoop? Loop { get; protected set; }

    /// <summary>The ids that it has applied, each with its first reply.</summary>
    public SortedDictionary<string, Option<Replied>> Ids => field ??= new(StringComparer.Ordinal);

    /// <summary>Its state, which is the same object for as long as that has not changed.</summary>
    public abstract KeyStates.Entry Entry { get; }

    /// <summary>Its store, which is opened if it is not running.</summary>
    public abstract TurnLoop Load();

    /// <summary>Forgets its store, and reads its state back from storage.</summary>
    public abstract void Unload();

    /// <summary>Does for it what a host does at its start.</summary>
    public abstract void Recover();

    /// <summary>Hashes all that it holds. Anything else that refers to it hashes only its name.</summary>
    public abstract void Describe(StateHasher hasher);

    public void AddTo(StateHasher hasher) => hasher.Add((kind.Name, key));

    public override string ToString() => Show.Key(kind.Name, key);
}

internal sealed class SimulatedKey<TState, TMessage>(KeysHost host, KindUnderTest<TState, TMessage> kind, string key) : SimulatedKey(kind, key), ICommitter<TState>
    where TMessage : notnull
{
    private readonly App<TState, TMessage> app = kind.AppOf(key);
    private KeyStates.Entry? entry;
    private DeadlineBook deadlines = DeadlineBook.Empty;
    private InterceptedWork? waker;
    private string? json;
    private TState? stored;

    public IReadOnlyList<StoredDeadline> RestoredDeadlines => deadlines.All;

    public bool RunsOutbox => true;

    public override KeyStates.Entry Entry
    {
        get
        {
            var state = Loop is not null ? ((StepPipeline<TState>)Loop.Steps).State : Restored;
            return entry is not null && Sameness.Identical((TState)entry.State!, state) ? entry : entry = new(Kind.Name, Key, state);
        }
    }

    private TState Restored => json is null ? app.Initial : stored!;

    private StateCodec<TState> Codec => kind.Definition.Codec;

    public override TurnLoop Load()
    {
        if (Loop is null)
        {
            waker?.Timer!.Dispose();
            var store = new Store<TState>(app, host.Simulation.Options);
            (store.Loop.Options.Name, store.Loop.Options.Key, Loop) = (Kind.Name, Key, store.Loop);
            _ = store.Open(Restored, json is null ? app.InitialEffect : Codec.Resumption, this);
        }

        return Loop;
    }

    public override void Unload() => (Loop, waker, stored) = (null, null, json is null ? default : Codec.Restore(Codec.Version, json));

    /// <summary>A key with nothing but deadlines sleeps until the first of them, or until it is called.</summary>
    public override void Recover()
    {
        var left = deadlines.NextDue - host.Simulation.Clock.GetUtcNow();
        if (deadlines.HasOtherSources || left <= TimeSpan.Zero)
        {
            Load();
        }
        else if (deadlines.NextDue < Simulation.Horizon)
        {
            waker = host.Simulation.StartChore(new($"The alarm for the next deadline of {this}") { WakesKey = true }, left!.Value, () => Load());
        }
    }

    public ValueTask CommitAsync(Commit<TState> commit, CancellationToken cancel)
    {
        var next = Check(commit);
        var fate = commit.Turns is [{ Turn: OpeningTurn }, ..] ? CommitFate.Lands : host.Simulation.Crashes.FateOfCommit();
        if (fate is CommitFate.Fails)
        {
            throw new StorageException($"The key {this} cannot be written.", new OutageException());
        }

        (json, stored, deadlines) = (next, commit.State, commit.Deadlines);
        commit.Turns.ForEach(Store);
        return fate is CommitFate.Lands ? default : new(new TaskCompletionSource().Task);
    }

    public bool IsRefusal(Exception failure) => failure is UnstorableException;

    public Task WhenBack() => host.WhenBack();

    public override void Describe(StateHasher hasher)
    {
        hasher.Add((this, json is null, Loop is null ? Entry.State : null, deadlines, Ids));
        hasher.AddStore(Loop);
    }

    /// <summary>Gives the state's JSON, or refuses whatever the host would not store.</summary>
    private string Check(Commit<TState> commit)
    {
        var next = Codec.Json.Write(commit.State, typeof(TState));
        if (next != json || !Sameness.Identical(stored!, commit.State))
        {
            Codec.Json.Check(commit.State, typeof(TState), next);
        }

        foreach (var request in commit.Notes<OutboxNote>().Select(static note => note.Entry.Request!))
        {
            if (request is not TellRequest tell)
            {
                Codec.Payloads.WriteRequest(request, kind.Requests.With(request));
            }
            else
            {
                (host.System.Find((string)tell.Kind) ?? throw new UnstorableException(
                    $"{tell} was refused: the kind '{tell.Kind}' is not being explored. Add it with .With(kind, key => app).", "$")).CheckMessage(tell.Message);
            }
        }

        return next;
    }

    private void Store(TurnScript turn)
    {
        if (turn.Turn is CallerTurn { IsStored: false, Caller: var caller } message)
        {
            message.IsStored = true;
            caller.Told?.IsStored = true;
            if (caller.Id is not null)
            {
                Ids[caller.Id] = default;
            }
        }

        foreach (var note in turn.Notes)
        {
            if (note is OutboxNote { Entry.Request: TellRequest tell })
            {
                host.Post(this, tell, isAnswer: false);
            }
            else if (note is OutboxNote { Entry.Request: { } request })
            {
                host.Owed.Add(new(host, this, request));
            }
            else if (note is ReplyNote { Question: Caller { Id: { } id } } reply && Ids.GetValueOrDefault(id).IsNone)
            {
                Ids[id] = new Replied(null, reply.Reply.Value);
            }
        }
    }
}
