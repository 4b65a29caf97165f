namespace Ferp.Testing;

/// <summary>All that an explorer has been told, with the types hidden.</summary>
internal sealed record Scenario(ISystemUnderTest System)
{
    public Input[] Inputs { get; init; } = [];

    public Answerer[] Answerers { get; init; } = [];

    public Emitter[] Emitters { get; init; } = [];

    public Disruption[] Disruptions { get; init; } = [];

    public Reaction[] Reactions { get; init; } = [];

    public Passage[] Passages { get; init; } = [];

    /// <summary>The input or the emitter that was described last.</summary>
    public Move? Latest { get; init; }

    /// <summary>The inputs and emitters that keep coming while the app is left alone.</summary>
    public Move[] Fair { get; init; } = [];

    /// <summary>How many crashes one schedule may have, and how many failed commits.</summary>
    public int Crashes { get; init; }

    /// <summary>The length from which a timer does not keep the app from being quiet, if the test has given one.</summary>
    public TimeSpan? QuietDespite { get; init; }

    public TimeSpan MaxTime { get; init; } = TimeSpan.FromMinutes(1);

    public long MaxBytes { get; init; } = 1L << 30;

    public Rule[] Rules { get; init; } = [];

    public TimeSpan[] Pauses { get; init; } = [];

    public DateTimeOffset Start { get; init; } = VirtualClock.DefaultStart;

    public Func<Fault, bool>? Allows { get; init; }
}

/// <summary>Something that the outside may do. <paramref name="Values"/> takes the state. With no <paramref name="Effect"/>, its value is a step of the world's.</summary>
internal sealed record Input(string Verb, string Name, Func<object?, World, ValueSource> Values, Func<object?, Eff>? Effect, Func<object?, World, bool>? When, int Times)
{
    /// <summary>The id of a message to a key.</summary>
    public string? Id { get; init; }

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

/// <summary>What the world does when it serves a request.</summary>
internal sealed record Reaction(Selector Selector, Action<Eff, World> Act);

/// <summary>What may happen to the messages or requests of a type on their way.</summary>
internal sealed record Passage(Type Type)
{
    public int Repeats { get; init; }

    public bool Drops { get; init; }

    /// <summary>Gives equal values for those that keep their order.</summary>
    public Func<object?, object?>? Lane { get; init; }
}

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
    EventuallyAlways,
    Sometimes,
}

/// <summary>A property. <paramref name="Holds"/> takes the state, then the step or the request if it is about one, then the world.</summary>
internal sealed record Rule(RuleKind Kind, string Name, Func<object?, object?, World, bool> Holds)
{
    /// <summary>The type of request that it is about, if it is about one.</summary>
    public Type? Request { get; init; }
}
