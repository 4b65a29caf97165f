namespace Ferp.Testing;

/// <summary>All that an explorer has been told, with the types hidden.</summary>
internal sealed record Scenario(IAppUnderTest App)
{
    public Input[] Inputs { get; init; } = [];

    public Answerer[] Answerers { get; init; } = [];

    public Emitter[] Emitters { get; init; } = [];

    public Disruption[] Disruptions { get; init; } = [];

    public Rule[] Rules { get; init; } = [];

    public TimeSpan[] Pauses { get; init; } = [];

    public DateTimeOffset Start { get; init; } = VirtualClock.DefaultStart;

    public Func<Fault, bool>? Allows { get; init; }
}

/// <summary>Something that the outside may do to the store. <paramref name="Values"/> takes the state.</summary>
internal sealed record Input(string Verb, string Name, Func<object?, ValueSource> Values, Func<object?, Eff> Effect, Func<object?, bool>? When, int Times)
{
    public int Tag { get; } = SeededRandom.Tag(Name);

    /// <summary>Its values, if they are the same in every state.</summary>
    public ValueSource? Constant { get; init; }

    /// <summary>Whether the drawn value is an argument of the action, and not the whole of it.</summary>
    public bool TakesArgument { get; init; }
}

/// <summary>Picks out requests, deferred work and subscriptions, by their type or their name.</summary>
internal sealed record Selector(Type? Type, string? Name)
{
    public bool Picks(Eff effect) => (Type is null || FSharpWrappers.Is(effect, Type)) && (Name is null || Name == Names.Of(effect));

    public bool Picks(Sub sub) => (Type is null || FSharpWrappers.Is(sub.Argument, Type)) && (Name is null || Name == Names.Of(sub));

    public override string ToString() => Name ?? Names.Of(Type!);
}

internal sealed record Answerer(Selector Selector, Func<Eff, World, ValueSource> Values, bool UsesWorld);

internal sealed record Emitter(Selector Selector, Type Event, Func<object?, World, ValueSource> Values)
{
    /// <summary>Its values, if they are the same for every subscription.</summary>
    public ValueSource? Constant { get; init; }

    public bool Serves(Sub sub) => Selector.Picks(sub) && (Event.IsAssignableTo(typeof(Eff)) || (sub is IHandlesEvents handler && Event.IsAssignableTo(handler.EventType)));

    public override string ToString() => Selector is (null, null) ? Names.Of(Event) : Selector.ToString();
}

/// <summary>A way that work may go wrong: <see cref="MoveKind.Fail"/>, <see cref="MoveKind.Lose"/> or <see cref="MoveKind.End"/>.</summary>
internal sealed record Disruption(MoveKind Kind, Selector Selector, ValueSource Exceptions);

internal enum RuleKind
{
    State,
    World,
    Step,
    Request,
    Quiet,
    Eventually,
}

/// <summary>A property. <paramref name="Holds"/> takes the state, then the step or the request if it is about one, then the world.</summary>
internal sealed record Rule(RuleKind Kind, string Name, Func<object?, object?, World, bool> Holds);

/// <summary>What an action gave when it was applied on the side.</summary>
internal readonly record struct TriedStep(object? State, Eff Effect, Exception? Failure);

/// <summary>An app, with its type of state hidden.</summary>
internal interface IAppUnderTest
{
    object? Initial { get; }

    /// <summary>Starts a store. Its watchers learn which.</summary>
    void Start(StoreOptions options);

    /// <summary>Applies an action to the store's state, and publishes nothing.</summary>
    TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place);
}

internal sealed class AppUnderTest<TState>(App<TState> app) : IAppUnderTest
{
    public object? Initial { get; } = app.Initial;

    public void Start(StoreOptions options) => app.Start(options);

    public TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place)
    {
        var steps = (StepPipeline<TState>)store.Steps;
        var applied = steps.Apply(new(action), place, steps.State);
        return new(applied.State, applied.Effect, Failure: (applied.Effect as FailedStep)?.Failure.Exception);
    }
}
