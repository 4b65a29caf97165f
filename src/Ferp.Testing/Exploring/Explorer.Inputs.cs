using FsCheck;

namespace Ferp.Testing;

// What callers do to the store.
public sealed partial class Explorer<TState>
{
    /// <summary>The outside may dispatch an action at any moment.</summary>
    /// <param name="action">The action.</param>
    /// <param name="when">The states in which it may. Leave it out if a caller could be acting on an older state.</param>
    /// <param name="times">How often it may in one schedule.</param>
    public Explorer<TState> Dispatch(Func<TState, (TState, Eff)> action, Func<TState, bool>? when = null, int times = int.MaxValue) =>
        With("Dispatch", Names.Of(Required(action)), ValueSource.Only(Effects.Act(action)), AsEffect, when, times);

    /// <summary>The outside may dispatch an action made from a generated argument.</summary>
    public Explorer<TState> Dispatch<T>(Gen<T> arguments, Func<T, Func<TState, (TState, Eff)>> action, Func<TState, bool>? when = null, int times = int.MaxValue)
    {
        var values = ValueSource.Kept(Required(arguments));
        return Building((_, _) => values, action, when, times, values);
    }

    /// <summary>The outside may dispatch an action made from one of a few arguments.</summary>
    public Explorer<TState> Dispatch<T>(IEnumerable<T> arguments, Func<T, Func<TState, (TState, Eff)>> action, Func<TState, bool>? when = null, int times = int.MaxValue)
    {
        var values = Required(arguments).ToArray() is { Length: > 0 } all ? ValueSource.Among(all) : throw new ArgumentException("Give at least one argument.", nameof(arguments));
        return Building((_, _) => values, action, when, times, values);
    }

    /// <summary>The outside may dispatch an action whose argument is generated from the state.</summary>
    public Explorer<TState> Dispatch<T>(
        Func<TState, Gen<T>> arguments, Func<T, Func<TState, (TState, Eff)>> action, Func<TState, bool>? when = null, int times = int.MaxValue)
    {
        Required(arguments);
        return Building((state, _) => ValueSource.Of(arguments((TState)state!)), action, when, times);
    }

    /// <summary>The outside may dispatch an action for one of the things in the state, whenever there are any.</summary>
    public Explorer<TState> DispatchForAny<T>(Func<TState, IEnumerable<T>> arguments, Func<T, Func<TState, (TState, Eff)>> action, int times = int.MaxValue)
    {
        Required(arguments);
        return DispatchForAny((state, _) => arguments(state), action, times);
    }

    /// <summary>The outside may dispatch an action for one of the things in the state or the world, whenever there are any.</summary>
    public Explorer<TState> DispatchForAny<T>(Func<TState, World, IEnumerable<T>> arguments, Func<T, Func<TState, (TState, Eff)>> action, int times = int.MaxValue) =>
        ForAny("Dispatch", Names.Of(Required(action)), Required(arguments), argument => Effects.Act(action((T)argument!)), times, takesArgument: true);

    /// <summary>The outside may send any of the messages that a function lists, from the state and the world, whenever it lists any.</summary>
    public Explorer<TState> SendAny<TMessage>(Func<TState, World, IEnumerable<TMessage>> messages, int times = int.MaxValue) =>
        ForAny("Send", Names.Of(typeof(TMessage)), Required(messages), AsMessage, times);

    /// <summary>The outside may send a message to the app's update function.</summary>
    public Explorer<TState> Send(object message, Func<TState, bool>? when = null, int times = int.MaxValue) =>
        With("Send", Names.Of(FSharpWrappers.Message(message)), ValueSource.Only(message), AsMessage, when, times);

    /// <summary>The outside may send generated messages.</summary>
    public Explorer<TState> Send<TMessage>(Gen<TMessage> messages, Func<TState, bool>? when = null, int times = int.MaxValue) =>
        With("Send", Names.Of(typeof(TMessage)), ValueSource.Kept(Required(messages)), AsMessage, when, times);

    /// <summary>The outside may send messages that are generated from the state.</summary>
    public Explorer<TState> Send<TMessage>(Func<TState, Gen<TMessage>> messages, Func<TState, bool>? when = null, int times = int.MaxValue)
    {
        Required(messages);
        return With(new Input("Send", Names.Of(typeof(TMessage)), (state, _) => ValueSource.Of(messages((TState)state!)), AsMessage, Guard(when), Counted(times)));
    }

    /// <summary>The outside may run an effect, such as a message lifted to a child.</summary>
    public Explorer<TState> Run(Eff effect, Func<TState, bool>? when = null, int times = int.MaxValue) =>
        With("Run", Names.Of(Effects.Required(effect)), ValueSource.Only(effect), AsEffect, when, times);

    /// <summary>The outside may run generated effects.</summary>
    public Explorer<TState> Run(Gen<Eff> effects, Func<TState, bool>? when = null, int times = int.MaxValue) =>
        With("Run", nameof(Eff), ValueSource.Kept(Required(effects)), AsEffect, when, times);

    /// <summary>
    /// Lengths of time that matter to the app, such as a token's life. The explorer already knows those of timers and
    /// throttles, and tries a second, a minute, an hour and a day on an app that reads the clock.
    /// </summary>
    public Explorer<TState> TimePasses(params TimeSpan[] times) =>
        Array.TrueForAll(Required(times), time => time >= TimeSpan.FromMilliseconds(1) && time <= TimeSpan.FromMilliseconds(Move.LongestPause))
            ? new(scenario with { Pauses = [.. scenario.Pauses, .. times] })
            : throw new ArgumentOutOfRangeException(nameof(times), "Each time must be between 1 ms and 3,650 days.");

    /// <summary>The time at which each schedule begins. The default is the start of 2030, UTC.</summary>
    public Explorer<TState> StartingAt(DateTimeOffset time) => new(scenario with { Start = time });

    internal Explorer<TState> With(string verb, string name, ValueSource values, Func<object?, Eff> effect, Func<TState, bool>? when, int times, string? id = null) =>
        With(new Input(verb, name, (_, _) => values, effect, Guard(when), Counted(times)) { Constant = values, Id = id });

    // A hash map's order differs from process to process, and a token must not.
    internal Explorer<TState> ForAny<T>(string verb, string name, Func<TState, World, IEnumerable<T>> list, Func<object?, Eff> effect, int times, bool takesArgument = false) => With(new Input(
        verb,
        name,
        (state, world) => ValueSource.Among([.. list((TState)state!, world).OrderBy(item => Show.Value(item), StringComparer.Ordinal)]),
        effect,
        (state, world) => list((TState)state!, world).Any(),
        Counted(times))
    {
        TakesArgument = takesArgument,
    });

    private static Eff AsEffect(object? effect) => Effects.Required((Eff?)effect);

    private static Eff AsMessage(object? message) => FSharpWrappers.Message(message!);

    private static Func<object?, World, bool>? Guard(Func<TState, bool>? when) => when is null ? null : (state, _) => when((TState)state!);

    private static int Counted(int times)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(times, 1);
        return times;
    }

    private Explorer<TState> Building<T>(
        Func<object?, World, ValueSource> arguments, Func<T, Func<TState, (TState, Eff)>> action, Func<TState, bool>? when, int times, ValueSource? constant = null) =>
        With(new Input("Dispatch", Names.Of(Required(action)), arguments, argument => Effects.Act(action((T)argument!)), Guard(when), Counted(times))
        {
            TakesArgument = true,
            Constant = constant,
        });

    private Explorer<TState> With(Input input) =>
        new(scenario with { Inputs = [.. scenario.Inputs, input], Latest = new(MoveKind.Input) { Rule = scenario.Inputs.Length } });
}
