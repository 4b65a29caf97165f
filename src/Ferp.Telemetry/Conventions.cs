using System.Globalization;
using Ferp.Functional;
using LanguageExt.Common;

namespace Ferp.Telemetry;

/// <summary>The words that spans and metrics share.</summary>
internal static class Conventions
{
    public const string Source = "Ferp";
    public const string StoreName = "ferp.store.name";
    public const string StoreKey = "ferp.store.key";
    public const string Child = "ferp.child";
    public const string ActionName = "ferp.action.name";
    public const string EffectName = "ferp.effect.name";
    public const string EffectKind = "ferp.effect.kind";
    public const string Cancelled = "ferp.effect.cancelled";
    public const string FaultKindName = "ferp.fault.kind";
    public const string FaultName = "ferp.fault.name";
    public const string Depth = "ferp.trace.depth";
    public const string ErrorType = "error.type";

    public static readonly object True = true;

    public static string? Version => typeof(Conventions).Assembly.GetName().Version?.ToString(3);

    /// <summary>What sort of work an occurrence is, or null if it only waits or listens. A wait counts once it has failed.</summary>
    public static string? WorkOf(Occurrence occurrence) => occurrence.Kind switch
    {
        OccurrenceKind.Step => "action",
        OccurrenceKind.Thunk => "thunk",
        OccurrenceKind.Request => "request",
        OccurrenceKind.Defer => "defer",
        OccurrenceKind.Delay when occurrence.Error is not null => "delay",
        _ => null,
    };

    public static string Of(FaultKind kind) => kind.ToString().ToLowerInvariant();

    public static string TypeOf(Exception exception) => exception switch
    {
        ErrorException { Code: Errors.TimedOutCode } => "timeout",
        ExpectedException { Code: not 0 and var code } => code.ToString(CultureInfo.InvariantCulture),
        _ => exception.GetType().ToString(),
    };

    public static string TypeOf(Error error) => TypeOf(error.ToException());
}
