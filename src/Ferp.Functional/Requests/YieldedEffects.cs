using System.Collections;
using System.Runtime.CompilerServices;
using LanguageExt;

namespace Ferp.Functional;

/// <summary>The effects inside a result that nothing takes, such as that of <c>All</c>. They are run, never dropped.</summary>
internal static class YieldedEffects
{
    /// <summary>Opens one layer of a result. The layers inside it are opened as the effect that this gives is run.</summary>
    public static Eff? EffectsIn(object result) => result switch
    {
        Delegate => throw new InvalidOperationException(
            $"An effect's result is the function '{Names.Of(result)}', which nothing calls. If it is an action, wrap it in Effects.Act."),
        _ when result is not (ITuple or IEnumerable<Eff>) && !Mentions(result.GetType()) => null,
        IEither either => Effects.Pure(either.MatchUntyped(static right => right, static left => left)),
        ITuple tuple => Effects.Batch(Enumerable.Range(0, tuple.Length).Select(i => Effects.Pure(tuple[i]))),
        IEnumerable many => Effects.Batch(many.Cast<object>().Select(Effects.Pure)),
        _ => throw new InvalidOperationException(
            $"An effect's result is a {Names.Of(result)}, whose effects nothing runs. Return the effect itself. To await something first, use Effects.Defer."),
    };

    /// <summary>Whether a type may hold effects or actions. Only then is it opened, as a collection of plain values may be endless.</summary>
    private static bool Mentions(Type type) =>
        typeof(Eff).IsAssignableFrom(type) || (type.IsArray ? Mentions(type.GetElementType()!) : type.GenericTypeArguments.Any(Mentions));
}
