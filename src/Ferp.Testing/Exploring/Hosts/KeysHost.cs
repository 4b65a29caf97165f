namespace Ferp.Testing;

/// <summary>The kinds whose keys are explored together.</summary>
internal sealed record KeysUnderTest(KindUnderTest[] Kinds) : ISystemUnderTest
{
    public object? Initial => null;

    public IEnumerable<string> Unexplored => Kinds.Where(kind => kind.Expires).Select(kind => $"The keys of '{kind.Name}' were never deleted: KeepFor is not explored.");

    public SimulatedHost NewHost(Simulation simulation) => new KeysHost(this, simulation);

    public KindUnderTest? Find(string name)
    {
        foreach (var kind in Kinds)
        {
            if (kind.Name == name)
            {
                return kind;
            }
        }

        return null;
    }

    /// <exception cref="InvalidOperationException">The kind has not been added.</exception>
    public KindUnderTest Required(string name) =>
        Find(name) ?? throw new InvalidOperationException($"The kind '{name}' is not being explored. Add it with .With(kind, key => app).");
}

/// <summary>
/// Keys on storage in memory. Each is a real durable store. What a host does between them, which is to load them, hand over their
/// messages and run their outbox, is left to the explorer, as moves.
/// </summary>
internal sealed class KeysHost(KeysUnderTest system, Simulation simulation) : SimulatedHost
{
    // The writer of keys settles every commit that is in doubt, so only a crash leaves one unheard.
    private static readonly CommitFate[] All = [CommitFate.Fails, CommitFate.LandsThenCrashes];

    private readonly List<SimulatedKey> keys = [];
    private readonly List<(SimulatedKey From, SimulatedKey To)> parkedLanes = [];
    private KeyStates states = new(system, []);
    private TaskCompletionSource? back;

    public Simulation Simulation => simulation;

    public KeysUnderTest System => system;

    /// <summary>The requests that keys owe, oldest first.</summary>
    public List<OwedWork> Owed { get; } = [];

    public bool IsStorageDown => back is not null;

    public override object State
    {
        get
        {
            var isCurrent = states.Entries.Length == keys.Count;
            for (var i = 0; i < keys.Count && isCurrent; i++)
            {
                isCurrent = ReferenceEquals(states.Entries[i], keys[i].Entry);
            }

            return isCurrent ? states : states = new(system, [.. keys.Select(static key => key.Entry)]);
        }
    }

    public override IEnumerable<TurnLoop> Stores => keys.Select(static key => key.Loop).OfType<TurnLoop>();

    public override CommitFate[] Mishaps => All;

    /// <summary>The message in an effect that is addressed to a key.</summary>
    /// <exception cref="InvalidOperationException">It is not addressed to one.</exception>
    public static TellRequest Addressed(Eff effect) => (effect as OutboxEffect)?.Request as TellRequest
        ?? throw new InvalidOperationException($"{Show.Value(effect)} is for no key. Say which: Send(kind, key, message).");

    public override void Start()
    {
        back = null;
        keys.ForEach(static key => key.Unload());
        keys.ForEach(static key => key.Recover());
        Owed.ForEach(static owed => owed.Interrupt());
    }

    public override void Offer(Caller caller, Eff effect)
    {
        var tell = Addressed(effect);
        var key = KeyOf(tell);
        if (caller.Id is not null && key.Ids.TryGetValue(caller.Id, out var first))
        {
            if (first.Message is { } kept && key.Kind.IsOtherThan(kept, tell.Message))
            {
                simulation.Note($"{key} has had another message with the id \"{caller.Id}\", and refuses this one");
                return;
            }

            simulation.Note($"{key} has seen the id \"{caller.Id}\", and does not apply it again");
            first.Answer(caller);
            return;
        }

        key.MayHaveSlept();
        key.Load().Offer(new CallerTurn(caller, FSharpWrappers.Message(tell.Message), isAllOrNothing: true));
    }

    public override void Fire(InterceptedWork timer)
    {
        if (timer.Subject is DeadlineSub && keys.Find(key => key.Loop == timer.Store) is { } sleeper && sleeper.MayHaveSlept())
        {
            // It wakes to find the deadline due.
            simulation.Clock.MoveTo(timer.Timer!.Due);
            sleeper.Load();
        }
        else
        {
            base.Fire(timer);
        }
    }

    public override TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place) => system.Required(store.Options.Name!).Try(store, action, place);

    public override void TurnEnded()
    {
        foreach (var owed in Owed)
        {
            owed.TryIfReady();
        }
    }

    /// <summary>Puts a message behind the others from one key to another.</summary>
    public void Post(SimulatedKey from, TellRequest tell, bool isAnswer)
    {
        var lane = (from, KeyOf(tell));
        if (!parkedLanes.Contains(lane))
        {
            simulation.Post(new(tell.Message, new OutboxEffect(tell)) { From = from, IsAnswer = isAnswer }, lane);
        }
    }

    /// <summary>A message whose update throws waits for an operator, and so does all that is behind it.</summary>
    public void Park(InterceptedWork message)
    {
        parkedLanes.Add(((SimulatedKey, SimulatedKey))message.Lane!);
        simulation.Deliveries.RemoveAll(other => message.Lane.Equals(other.Lane));
    }

    public Task WhenBack()
    {
        if (back is null)
        {
            var waiting = back = new();
            simulation.StartChore(Chore.StorageRetry, TimeSpan.FromSeconds(1), () =>
            {
                back = null;
                waiting.SetResult();
            });
        }

        return back.Task;
    }

    public override void AddTo(StateHasher hasher)
    {
        keys.ForEach(key => key.Describe(hasher));
        hasher.Add(parkedLanes.ToArray());
    }

    /// <summary>The keys are kept in order of their names, so that the order they were first used in leaves no mark.</summary>
    private SimulatedKey KeyOf(TellRequest tell)
    {
        var (kind, at) = (system.Required((string)tell.Kind), 0);
        for (; at < keys.Count; at++)
        {
            var order = keys[at].Kind == kind ? string.CompareOrdinal(keys[at].Key, tell.Key) : string.CompareOrdinal(keys[at].Kind.Name, kind.Name);
            if (order == 0)
            {
                return keys[at];
            }

            if (order > 0)
            {
                break;
            }
        }

        keys.Insert(at, kind.NewKey(this, tell.Key));
        return keys[at];
    }
}
