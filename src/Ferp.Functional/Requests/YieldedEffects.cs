using System.Collections;
using System.Runtime.CompilerServices;
using LanguageExt;

namespace Ferp.Functional;

/// <summary>The effects and actions inside a result that nothing takes, such as that of <c>All</c>. They are run, never dropped.</summary>
internal static class YieldedEffects
{
    /// <summary>Opens one layer of a result. The layers inside it are opened as the effect that this gives is run.</summary>
    public static Eff? EffectsIn(object result) => result switch
    {
        Delegate function => YieldedAction.Of(function),
        _ when IsFSharpFunction(result.GetType().BaseType) => throw new InvalidOperationException(
            "An effect's result is an F# function, which nothing calls. To apply it as an action, pipe the effect into Effect.apply id."),
        _ when result is not (ITuple or IEnumerable<Eff>) && !Mentions(result.GetType(), IsEffect) =>
            Mentions(result.GetType(), IsTask) ? UnawaitedTask.Instance : null,
        IEither either => Effects.Pure(either.MatchUntyped(static right => right, static left => left)),
        ITuple tuple => Effects.Batch(Enumerable.Range(0, tuple.Length).Select(i => Effects.Pure(tuple[i]))),
        IEnumerable many => Effects.Batch(many.Cast<object>().Select(Effects.Pure)),
        _ => throw new InvalidOperationException(
            $"An effect's result is a {Names.Of(AsDeclared(result.GetType()))}, whose effects nothing runs. Return the effect itself. To await something first, use Effects.Defer."),
    };

    /// <summary>Whether a type may hold something. Only one that may hold effects or actions is opened, as a collection of plain values may be endless.</summary>
    private static bool Mentions(Type type, Func<Type, bool> isSought)
    {
        foreach (var part in type.IsArray ? [type.GetElementType()!] : type.GenericTypeArguments)
        {
            if (Mentions(part, isSought))
            {
                return true;
            }
        }

        return isSought(type);
    }

    private static bool IsEffect(Type type) => typeof(Eff).IsAssignableFrom(type);

    private static bool IsFSharpFunction(Type? type) =>
        type is not null && (type is { IsGenericType: true, Name: "FSharpFunc`2" } || IsFSharpFunction(type.BaseType));

    private static bool IsTask(Type type) =>
        typeof(Task).IsAssignableFrom(type) || type == typeof(ValueTask) || (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(ValueTask<>));

    /// <summary>An async function's task is of a private subclass, whose name would tell the user nothing.</summary>
    private static Type AsDeclared(Type type) => type is { IsNested: true, BaseType: { } task } && IsTask(task) ? AsDeclared(task) : type;

    /// <summary>A task with no effect in it. Its work is done, though out of the store's sight, so it is not a fault.</summary>
    private sealed record UnawaitedTask : InternalEffect
    {
        public static readonly UnawaitedTask Instance = new();

        internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
        {
            var after = Occurrence.OriginOf(at.Cause) is { } origin ? $" after '{Names.Of(origin)}'" : "";
            loop.WarnOnce($"An effect's result{after} is a task that nothing awaits, so nothing cancels it or hears if it fails. " +
                "In place of an async function in Map or Match, use Bind with Effects.Call, or a request.", at.Cause);
            return null;
        }
    }
}
