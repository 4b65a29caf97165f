using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Takes effects and subscriptions apart. Their own printed forms will not do, as those print keys and requests whole.</summary>
internal static class EffectParts
{
    public static Node Read(NodeBuilder builder, string? key, Eff effect) => effect switch
    {
        NoneEffect or IPrintsOwnName or (ActionEffect and not SendEffect) => new(NodeKind.Symbol, key, null, effect.ToString()),
        SendEffect send => builder.Parts(key, "Send", (null, send.Message)),
        RaiseEffect raise => builder.Parts(key, "Raise", (null, raise.Raised)),
        ReplyEffect reply => builder.Parts(key, "Reply", (null, reply.Value)),
        OutboxEffect { Request: TellRequest tell } => Read(builder, key, tell),
        TellRequest tell => builder.Parts(key, "Tell", ("kind", Names.OfKey(tell.Kind)), ("key", tell.Key), ("message", tell.Message)),
        OutboxNote note => builder.Parts(key, "Outbox", (null, note.Entry.Request)),
        CancelEffect cancel => builder.Parts(key, "Cancel", (null, cancel.Key)),
        KeyedEffect keyed => builder.Parts(key, keyed.DefaultName, ("key", keyed.Key), ("effect", keyed.Inner)),
        ThrottleEffect throttle => builder.Parts(key, "Throttle", ("key", throttle.Keyed.Key), ("interval", throttle.Interval), ("effect", throttle.Keyed.Inner)),
        LiftedEffect lifted => builder.Parts(key, "Lift", ("child", builder.Label(lifted.Slot)), ("effect", lifted.Inner)),
        RequeueEffect tick => builder.Parts(key, "Defer", (null, tick.Ready)),
        IDelay { Value: Eff then } delay when effect is DelayFx<Eff> => builder.Parts(key, Names.Of(effect), ("time", delay.Time), ("then", then)),
        IDelay delay => builder.Parts(key, Names.Of(effect), (null, delay.Time)),
        SequenceEffect sequence => builder.Collection(NodeKind.List, key, "Sequence", sequence.Members.Items),
        BatchEffect batch => builder.Collection(NodeKind.List, key, "Batch", batch.Members.Items),
        { StartsWith: [var source] } => builder.Parts(key, Operator(effect), (null, source)),
        { StartsWith: [] } => new(NodeKind.Symbol, key, null, Operator(effect)),
        _ => builder.Collection(NodeKind.List, key, Operator(effect), effect.StartsWith),
    };

    public static Node Read(NodeBuilder builder, string? key, Sub sub) => (sub is GroupSub ? null : sub.Argument, sub.Traits.Key) switch
    {
        (var name, var given) when sub is DeadlineSub deadline => builder.Parts(
            key, Names.Of(sub), [("name", name), deadline.At is { } at ? ("at", at) : ("after", deadline.Time), .. given is null ? [] : new[] { ((string?)"key", (object?)given) }]),
        (null, null) => new(NodeKind.Symbol, key, null, Names.Of(sub)),
        (var argument, null) => builder.Parts(key, Names.Of(sub), (null, argument)),
        var (argument, given) => builder.Parts(key, Names.Of(sub), ("argument", argument), ("key", given)),
    };

    private static string Operator(Eff effect) =>
        effect.GetType().Name.Split('`')[0].Replace("Effect", "", StringComparison.Ordinal).Replace("Fx", "", StringComparison.Ordinal);
}
