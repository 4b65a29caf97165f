using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>One key in one schedule: what is stored for it, and its store while that is loaded.</summary>
internal abstract class SimulatedKey(KindUnderTest kind, string key) : IHashed
{
    public KindUnderTest Kind => kind;

    public string Key => key;

    public TurnLoop? Loop { get; protected set; }

    /// <summary>The ids that it has applied.</summary>
    public SortedDictionary<string, AppliedId> Ids => field ??= new(StringComparer.Ordinal);

    /// <summary>Its state, which is the same object for as long as that has not changed.</summary>
    public abstract KeyStates.Entry Entry { get; }

    /// <summary>Its store, which is opened if it is not running.</summary>
    public abstract TurnLoop Load();

    /// <summary>Forgets its store, and reads its state back from storage.</summary>
    public abstract void Unload();

    /// <summary>Lets the explorer choose that it has left memory since its last turn, if it could have and could tell. Says whether it has.</summary>
    public abstract bool MayHaveSlept();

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
    private bool hasRow;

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

    private TState Restored => hasRow ? stored! : app.Initial;

    private bool IsAtRest => Loop is { HasWorkInFlight: false, Mailbox.Length: 0, Throttles: not { ShutFor.Ticks: > 0 } } && !deadlines.HasOtherSources
        && !host.IsStorageDown && !host.Simulation.Queued.Any(turn => turn.Store == Loop);

    private StateCodec<TState> Codec => kind.Definition.Codec;

    public override TurnLoop Load()
    {
        if (Loop is null)
        {
            waker?.Timer!.Dispose();
            var store = new Store<TState>(app, host.Simulation.Options);
            (store.Loop.Options.Name, store.Loop.Options.Key, Loop) = (Kind.Name, Key, store.Loop);
            _ = store.Open(Restored, hasRow ? Codec.Resumption : app.InitialEffect, this);
        }

        return Loop;
    }

    public override void Unload() => (Loop, waker, stored) = (null, null, hasRow ? Codec.Restore(Codec.Version, json!) : app.Initial);

    public override bool MayHaveSlept()
    {
        // Only Resume can tell that a key has been loaded again.
        if (Codec.Resume is null || !hasRow || !IsAtRest)
        {
            return false;
        }

        if (deadlines.NextDue is not null)
        {
            host.Simulation.Session.NeedRealTime();
        }

        if (host.Simulation.Luck.Choose(2) == 0)
        {
            return false;
        }

        host.Simulation.Note($"{this} has left memory, and is loaded again");
        host.Simulation.Timers.FindAll(timer => timer.Store == Loop).ForEach(static timer => timer.Timer!.Dispose());
        Unload();
        return true;
    }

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
        var next = Codec.Json.Write(commit.State, typeof(TState));
        var writesRow = hasRow || IsWorthStoring(commit, next);
        Check(commit, next, writesRow);
        var fate = commit.Turns is [{ Turn: OpeningTurn }, ..] ? CommitFate.Lands : host.Simulation.Crashes.FateOfCommit();
        if (fate is CommitFate.Fails)
        {
            throw new StorageException($"The key {this} cannot be written.", new OutageException());
        }

        (json, stored, deadlines, hasRow) = (next, commit.State, commit.Deadlines, writesRow);
        commit.Turns.ForEach(Store);
        return fate is CommitFate.Lands ? default : new(new TaskCompletionSource().Task);
    }

    public bool IsRefusal(Exception failure) => failure is UnstorableException;

    public Task WhenBack() => host.WhenBack();

    public override void Describe(StateHasher hasher)
    {
        hasher.Add((this, hasRow, Loop is null ? Entry.State : null, deadlines, Ids));
        hasher.AddStore(Loop);
    }

    /// <summary>A host stores no key for a message that it refuses, so that key begins afresh and is not resumed.</summary>
    private bool IsWorthStoring(Commit<TState> commit, string next) =>
        !ReferenceEquals(app.InitialEffect, Effects.None) || commit.Deadlines != DeadlineBook.Empty || commit.Notes<OutboxNote>().Any()
        || (json is null ? !Sameness.Identical(app.Initial, commit.State) : next != json);

    /// <summary>Refuses whatever the host would not store.</summary>
    private void Check(Commit<TState> commit, string next, bool writesRow)
    {
        if (next != json || !Sameness.Identical(stored!, commit.State))
        {
            Codec.Json.Check(commit.State, typeof(TState), next);
        }

        if (writesRow)
        {
            kind.CheckIndexes(commit.State);
        }

        if (kind.RefusesReusedIds && commit.Turns.Find(static turn => turn.Turn is CallerTurn { Caller.Id: not null }) is { Turn: CallerTurn kept })
        {
            kind.CheckMessage(kept.Caller.Message!);
        }

        foreach (var note in commit.Notes<ReplyNote>())
        {
            if (note.Question is Caller { Id: { } id, HasReply: false } caller)
            {
                new KeptQuestion(id, typeof(object), caller.Message!).PayloadOf(note.Reply, Codec.Payloads);
            }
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
    }

    private void Store(TurnScript turn)
    {
        if (turn.Turn is CallerTurn { IsStored: false, Caller: var caller } message)
        {
            message.IsStored = true;
            caller.Told?.IsStored = true;
            if (caller.Id is not null)
            {
                Ids[caller.Id] = new(caller, kind.RefusesReusedIds);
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
            else if (note is ReplyNote { Question: Caller { Id: { } id } } reply)
            {
                Ids[id].Reply ??= new(null, reply.Reply.Value);
            }
        }
    }
}
