using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>
/// An effect that ends with a value or an <see cref="Error"/>. When one is run as an effect, a value that is itself an
/// effect is run in turn, a value that is an action is applied, and an error is a fault.
/// </summary>
public abstract record Fx<T> : Eff
{
    private protected Fx()
    {
    }
}

/// <summary>The monad's operators, and those for failure. A function given to one may throw: that is a failure too.</summary>
public static class Fx
{
    /// <summary>Changes the value.</summary>
    public static Fx<TResult> Map<T, TResult>(this Fx<T> source, Func<T, TResult> map) =>
        new MapFx<T, TResult>(Effects.Required(source), map ?? throw new ArgumentNullException(nameof(map)), null);

    /// <summary>Goes on with an effect that depends on the value.</summary>
    public static Fx<TResult> Bind<T, TResult>(this Fx<T> source, Func<T, Fx<TResult>> next) =>
        new BindFx<T, TResult>(Effects.Required(source), next ?? throw new ArgumentNullException(nameof(next)));

    /// <summary><see cref="Map"/>, for LINQ.</summary>
    public static Fx<TResult> Select<T, TResult>(this Fx<T> source, Func<T, TResult> map) => source.Map(map);

    /// <summary><see cref="Bind"/>, for LINQ. Write an endless loop with <see cref="Bind"/>: each <c>select</c> waits for what it follows.</summary>
    public static Fx<TResult> SelectMany<T, TNext, TResult>(this Fx<T> source, Func<T, Fx<TNext>> next, Func<T, TNext, TResult> project)
    {
        ArgumentNullException.ThrowIfNull(next);
        ArgumentNullException.ThrowIfNull(project);
        return source.Bind(first => (next(first) ?? throw Effects.NullFrom("function", next)).Map(second => project(first, second)));
    }

    /// <summary>Turns both the value and the error into a result, most often the action or effect that comes next. The parameters are named as LanguageExt names them.</summary>
    public static Fx<TResult> Match<T, TResult>(this Fx<T> source, Func<T, TResult> Succ, Func<Error, TResult> Fail)
    {
        ArgumentNullException.ThrowIfNull(Succ);
        ArgumentNullException.ThrowIfNull(Fail);
        return new MapFx<T, TResult>(Effects.Required(source), Succ, Fail);
    }

    /// <summary>Makes failure a value.</summary>
    public static Fx<Fin<T>> ToFin<T>(this Fx<T> source) => source.Match(Fin<T>.Succ, Fin<T>.Fail);

    /// <summary>On failure, goes on with another way to get the value.</summary>
    public static Fx<T> Catch<T>(this Fx<T> source, Func<Error, Fx<T>> recover) =>
        new CatchFx<T>(Effects.Required(source), recover ?? throw new ArgumentNullException(nameof(recover)));

    /// <summary>Runs another effect if any part of this one fails, once its other parts have finished.</summary>
    public static Eff Catch(this Eff source, Func<Error, Eff> recover) => source.ToFx().Match(static _ => Effects.None, recover);

    /// <summary>Applies an action if any part of this effect fails, once its other parts have finished.</summary>
    public static Eff Catch<TState>(this Eff source, Func<Error, Func<TState, (TState, Eff)>> recover) =>
        source.ToFx().Match<Unit, object>(static _ => Effects.None, recover);

    /// <summary>
    /// Runs an effect and ends when all of it has: its waits, and the actions that they yield, but not the effects that
    /// those actions return. It fails with the first failure among its parts; any others are faults.
    /// </summary>
    public static Fx<Unit> ToFx(this Eff effect) => new CompletionFx(Effects.Required(effect));

    /// <summary>Lifts one of LanguageExt's synchronous effects. It runs each time it is reached.</summary>
    public static Fx<T> ToFx<T>(this Eff<T> effect, string? name = null) =>
        Effects.Call(_ => Task.FromResult(ValueOf(effect.Run())), name ?? "Eff");

    /// <summary>Lifts one of LanguageExt's asynchronous effects. It runs each time it is reached.</summary>
    public static Fx<T> ToFx<T>(this Aff<T> effect, string? name = null) =>
        Effects.Call(async _ => ValueOf(await effect.Run().ConfigureAwait(false)), name ?? "Aff");

    private static T ValueOf<T>(Fin<T> result) => result.IfFail(T (error) => error.ToException().Rethrow<T>());
}
