using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>Makes effects.</summary>
public static partial class Effects
{
    /// <summary>Does nothing.</summary>
    public static Eff None { get; } = new NoneEffect();

    /// <summary>Applies an action in the same turn.</summary>
    public static Eff Act<TState>(Func<TState, (TState, Eff)> action, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(action);
        return new ActEffect<TState>(action) { GivenName = name };
    }

    /// <summary>Gives a message to the update function of an <see cref="App{TState, TMessage}"/>, in the same turn.</summary>
    public static Eff Send(object message)
    {
        ArgumentNullException.ThrowIfNull(message);
        return message is Eff
            ? throw new ArgumentException("An effect is not a message. Return it from an action, or give it to Run.", nameof(message))
            : new SendEffect(message);
    }

    /// <summary>Starts each effect in order. None waits for another, and one that fails leaves the rest running.</summary>
    public static Eff Batch(params Eff[] effects) => new BatchEffect(new EffectList(effects));

    /// <inheritdoc cref="Batch(Eff[])"/>
    public static Eff Batch(IEnumerable<Eff> effects) => new BatchEffect(new EffectList(effects));

    /// <summary>Calls a quick function each time it is reached, and runs the effect that it returns in the same turn.</summary>
    public static Eff Thunk(Func<Eff> function, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(function);
        return new ThunkEffect(function) { GivenName = name };
    }

    /// <summary>Waits, on the store's clock, then runs an effect. The time may be up to 49 days, and one that has passed means now.</summary>
    public static Eff Delay(TimeSpan time, Eff then) => new DelayFx<Eff>(Durations.Checked(time), Required(then));

    /// <summary>Waits, on the store's clock. The time may be up to 49 days, and one that has passed means now.</summary>
    public static Fx<Unit> Delay(TimeSpan time) => new DelayFx<Unit>(Durations.Checked(time), Unit.Default);

    /// <summary>Runs an effect as a new turn, behind those already queued.</summary>
    public static Eff Defer(Eff ready) => new RequeueEffect(Required(ready));

    /// <summary>Starts asynchronous work, and runs the effect that it yields as a new turn.</summary>
    /// <param name="work">Runs on the store up to its first await. Its token is cancelled when the effect is.</param>
    /// <param name="onError">The effect for a failure. Without it, a failure is a fault.</param>
    /// <param name="name">The effect's name, in place of the function's.</param>
    public static Eff Defer(Func<CancellationToken, Task<Eff>> work, Func<Error, Eff>? onError = null, string? name = null) =>
        DeferEffect.Of(work, onError, name);

    /// <summary>Starts asynchronous work that takes no token, and runs the effect that it yields as a new turn.</summary>
    public static Eff Defer(Func<Task<Eff>> work, Func<Error, Eff>? onError = null, string? name = null) =>
        DeferEffect.Of(work, onError, name);

    /// <summary>Waits for a task that is already running, and runs the effect that it yields as a new turn.</summary>
    public static Eff Defer(Task<Eff> work, Func<Error, Eff>? onError = null, string? name = null) =>
        DeferEffect.Of(work, onError, name);

    /// <summary>Starts work that ends by calling back: resolve with an effect, or reject. Only the first call counts.</summary>
    public static Eff Defer(Action<Action<Eff>, Action<Exception>> work, Func<Error, Eff>? onError = null, string? name = null) =>
        DeferEffect.Of(work, onError, name);

    internal static T Required<T>(T? effect, [CallerArgumentExpression(nameof(effect))] string? parameter = null)
        where T : Eff =>
        effect ?? throw new ArgumentNullException(parameter, "The effect is null. Use Effects.None for no effect.");

    /// <summary>The error for a function that should have given an effect.</summary>
    internal static InvalidOperationException NullFrom(string what, object subject) =>
        new($"The {what} '{Names.Of(subject)}' gave a null effect. Use Effects.None for no effect.");
}
