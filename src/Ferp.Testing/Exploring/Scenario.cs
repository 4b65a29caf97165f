using FsCheck;
using FsCheck.Fluent;

namespace Ferp.Testing;

/// <summary>All that an explorer has been told, with the types hidden.</summary>
internal sealed record Scenario(ISubject App)
{
    public Input[] Inputs { get; init; } = [];

    public Answerer[] Answerers { get; init; } = [];

    public Emitter[] Emitters { get; init; } = [];

    public Mishap[] Mishaps { get; init; } = [];

    public Rule[] Rules { get; init; } = [];

    public TimeSpan[] Pauses { get; init; } = [];

    public DateTimeOffset Start { get; init; } = VirtualClock.DefaultStart;

    public Func<Fault, bool>? Allows { get; init; }
}

/// <summary>Something that the outside may do to the store. <paramref name="Values"/> takes the state.</summary>
internal sealed record Input(string Verb, string Name, Func<object?, Values> Values, Func<object?, Eff> Effect, Func<object?, bool>? When, int Times)
{
    public int Tag { get; } = Dice.Tag(Name);

    /// <summary>Whether the drawn value is an argument of the action, and not the whole of it.</summary>
    public bool TakesArgument { get; init; }
}

/// <summary>Picks out requests, deferred work and subscriptions, by their type or their name.</summary>
internal sealed record Selector(Type? Type, string? Name)
{
    public bool Picks(Eff effect) => (Type is null || Carriers.Is(effect, Type)) && (Name is null || Name == Names.Of(effect));

    public bool Picks(Sub sub) => (Type is null || Carriers.Is(sub.Argument, Type)) && (Name is null || Name == Names.Of(sub));

    public override string ToString() => Name ?? Names.Of(Type!);
}

internal sealed record Answerer(Selector Selector, Func<Eff, World, Values> Values, bool UsesWorld);

internal sealed record Emitter(Selector Selector, Type Event, Func<object?, World, Values> Values)
{
    public bool Serves(Sub sub) => Selector.Picks(sub) && (Event.IsAssignableTo(typeof(Eff)) || (sub is IHandlesEvents handler && Event.IsAssignableTo(handler.EventType)));

    public override string ToString() => Selector is (null, null) ? Names.Of(Event) : Selector.ToString();
}

/// <summary>A way that work may go wrong: <see cref="MoveKind.Fail"/>, <see cref="MoveKind.Lose"/> or <see cref="MoveKind.End"/>.</summary>
internal sealed record Mishap(MoveKind Kind, Selector Selector, Values Exceptions);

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

/// <summary>The values that a move may carry. A draw is a number that always picks the same one.</summary>
internal sealed class Values
{
    public const int Draws = 1 << 21;

    private const int Probes = 96;

    private readonly Func<long, object?>? draw;
    private readonly object? only;
    private (long Draw, string Text)[]? distinct;

    private Values(Func<long, object?>? draw, object? only) => (this.draw, this.only) = (draw, only);

    public bool IsFixed => draw is null;

    /// <summary>The lowest draw for each of the different values that the first draws give.</summary>
    public (long Draw, string Text)[] Distinct => distinct ??= Probe();

    public object? this[long number] => draw is null ? only : draw(number);

    public static Values Only(object? value) => new(null, value);

    public static Values By(Func<long, object?> draw) => new(draw, null);

    public static Values Among<T>(T[] choices) => choices.Length == 1 ? Only(choices[0]) : By(number => choices[number % choices.Length]);

    /// <summary>Low draws are made at small sizes, so they give small values.</summary>
    public static Values Of<T>(Gen<T> generator) =>
        generator is null
            ? throw new InvalidOperationException("The generator is null.")
            : By(number => generator.Sample(1, new Rnd(Dice.Mix((ulong)number, 0)), (int)(number < Probes ? number / 8 : number % 50))[0]);

    private (long, string)[] Probe()
    {
        List<(long Draw, object? Value, string Text)> found = [];
        for (var number = 0; number < Probes; number++)
        {
            var value = this[number];
            if (!found.Exists(known => Equals(known.Value, value)) && Show.Value(value) is var text
                && !found.Exists(known => known.Text == text && Difference.None(known.Value, value)))
            {
                found.Add((number, value, text));
            }
        }

        return [.. found.Select(known => (known.Draw, known.Text))];
    }
}

/// <summary>An app, with its type of state hidden.</summary>
internal interface ISubject
{
    object? Initial { get; }

    /// <summary>Starts a store. Its watchers learn which.</summary>
    void Start(StoreOptions options);

    /// <summary>Applies an action to the store's state, and publishes nothing.</summary>
    Applied<object?> Try(Loop store, ActionEffect action, Place? place);
}

internal sealed class Subject<TState>(App<TState> app) : ISubject
{
    public object? Initial { get; } = app.Initial;

    public void Start(StoreOptions options) => app.Start(options);

    public Applied<object?> Try(Loop store, ActionEffect action, Place? place)
    {
        var steps = (Stepper<TState>)store.Steps;
        var applied = steps.Apply(action, place, steps.State);
        return new(applied.State, applied.Effect, Failure: applied.Failure);
    }
}
