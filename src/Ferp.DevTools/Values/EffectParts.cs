using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Takes effects and subscriptions apart. Their own printed forms will not do, as those print keys and requests whole.</summary>
internal static class EffectParts
{
    public static Node Read(Capture capture, string? key, Eff effect) => effect switch
    {
        NoneEffect or IPrintsOwnName or (ActionEffect and not SendEffect) => new(NodeKind.Symbol, key, null, effect.ToString()),
        SendEffect send => capture.Parts(key, "Send", (null, send.Message)),
        RaiseEffect raise => capture.Parts(key, "Raise", (null, raise.Raised)),
        CancelEffect cancel => capture.Parts(key, "Cancel", (null, cancel.Key)),
        KeyedEffect keyed => capture.Parts(key, keyed.DefaultName, ("key", keyed.Key), ("effect", keyed.Inner)),
        ThrottleEffect throttle => capture.Parts(key, "Throttle", ("key", throttle.Keyed.Key), ("interval", throttle.Interval), ("effect", throttle.Keyed.Inner)),
        LiftedEffect lifted => capture.Parts(key, "Lift", ("child", capture.Label(lifted.Slot)), ("effect", lifted.Inner)),
        RequeueEffect tick => capture.Parts(key, "Defer", (null, tick.Ready)),
        IDelay { Value: Eff then } delay when effect is DelayFx<Eff> => capture.Parts(key, Names.Of(effect), ("time", delay.Time), ("then", then)),
        IDelay delay => capture.Parts(key, Names.Of(effect), (null, delay.Time)),
        SequenceEffect sequence => capture.Collection(NodeKind.List, key, "Sequence", sequence.Members.Items),
        BatchEffect batch => capture.Collection(NodeKind.List, key, "Batch", batch.Members.Items),
        { StartsWith: [var source] } => capture.Parts(key, Operator(effect), (null, source)),
        { StartsWith: [] } => new(NodeKind.Symbol, key, null, Operator(effect)),
        _ => capture.Collection(NodeKind.List, key, Operator(effect), effect.StartsWith),
    };

    public static Node Read(Capture capture, string? key, Sub sub) => (sub is GroupSub ? null : sub.Argument, sub.Traits.Key) switch
    {
        (null, null) => new(NodeKind.Symbol, key, null, Names.Of(sub)),
        (var argument, null) => capture.Parts(key, Names.Of(sub), (null, argument)),
        var (argument, given) => capture.Parts(key, Names.Of(sub), ("argument", argument), ("key", given)),
    };

    private static string Operator(Eff effect) =>
        effect.GetType().Name.Split('`')[0].Replace("Effect", "", StringComparison.Ordinal).Replace("Fx", "", StringComparison.Ordinal);
}
