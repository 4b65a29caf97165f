using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Testing;

internal enum HashWay
{
    Skip,
    Plain,
    Identity,
    Own,
    Function,
    Items,
    Fields,
    Unknowable,
}

/// <summary>How the objects of one type are hashed.</summary>
internal sealed class HashPlan
{
    /// <summary>The store's own parts that only watch it, that are reached another way, or that the explorer hashes itself.</summary>
    private static readonly Type[] Skipped =
    [
        typeof(TurnLoop), typeof(IStepPipeline), typeof(Occurrence), typeof(KeyTable), typeof(RestartWarnings), typeof(ExecutionContext), typeof(System.Diagnostics.Activity),
    ];

    private static readonly Type[] Constant = [typeof(MemberInfo), typeof(Assembly), typeof(IMachine), typeof(System.Globalization.CultureInfo), typeof(System.Globalization.CompareInfo)];

    /// <summary>Counters, causes, notes for messages, and the order in which work joined a scope. None changes what a store does.</summary>
    private static readonly FieldInfo[] Incidental =
    [
        .. FieldsOf<Turn>("next", nameof(Turn.Foreign), nameof(Turn.QueuedAt)),
        .. FieldsOf<PendingEffect>("seat", nameof(PendingEffect.Since)),
        .. FieldsOf<EffectCursor>(nameof(EffectCursor.Cause)),
        .. FieldsOf<CancelScope>("seat", "members"),
        .. FieldsOf<HashedKey>("hash"),
        .. FieldsOf<SourceRun>("cause"),
        .. FieldsOf<Subscription>(nameof(Subscription.Step), nameof(Subscription.Restarts), nameof(Subscription.Failures)),
        .. FieldsOf<LiveSubscriptions>("step", "cause"),
    ];

    /// <summary>Readings of the clock, for which a <see cref="TimerZone"/> stands.</summary>
    private static readonly FieldInfo[] Times =
    [
        .. FieldsOf<SourceRun>("startedAt"),
        .. FieldsOf<DeadlineTimer>("unstoredDue"),
        .. FieldsOf<StoredDeadline>(nameof(StoredDeadline.Due)),
        .. FieldsOf<DeadlineBook>(nameof(DeadlineBook.NextDue)),
    ];

    public HashPlan(Type type, ulong number, bool leavesTimeOpen)
    {
        (Number, Shape) = (number, TypeShape.Of(type));
        FieldInfo[] all = [.. TypeShape.Lineage(type).TakeWhile(level => level != typeof(Exception)).SelectMany(level => level.GetFields(TypeShape.Declared))];
        Fields = [.. all.Except(Incidental).Except(leavesTimeOpen ? Times : [])];
        OutboxId = type == typeof(OutboxEntry) || type == typeof(Persistence.OwedRequest) ? all.Single(field => TypeShape.NameOf(field) is nameof(OutboxEntry.Id)) : null;
        Way = type.IsAssignableTo(typeof(IHashed)) ? HashWay.Own
            : Array.Exists(Skipped, type.IsAssignableTo) || (type.Assembly == typeof(HashPlan).Assembly && type is { IsEnum: false, IsArray: false } && !type.IsDefined(typeof(CompilerGeneratedAttribute))) ? HashWay.Skip
            : type.IsPrimitive || type.IsEnum || type == typeof(string) || type.IsAssignableTo(typeof(Task)) ? HashWay.Plain
            : Array.Exists(Constant, type.IsAssignableTo) ? HashWay.Identity
            : Shape.Form is Form.Function ? HashWay.Function
            : Shape.IsCollection && (type.IsArray || Shape.IsFramework || Shape.IsLanguageExt) ? HashWay.Items
            : type.IsDefined(typeof(InlineArrayAttribute)) || type.IsDefined(typeof(UnsafeValueTypeAttribute)) || all.Any(field => field.FieldType.IsPointer) ? HashWay.Unknowable
            : HashWay.Fields;
        CanChange = !type.IsValueType && Way switch
        {
            HashWay.Items => !Shape.IsImmutable && !type.IsArray,
            HashWay.Fields => !Shape.IsFSharp && !Shape.IsLanguageExt && all.Any(field => !field.IsInitOnly),
            _ => false,
        };
        MayBeConstant = CanChange && Way is HashWay.Fields && type.Assembly != typeof(Eff).Assembly;
    }

    public ulong Number { get; }

    public TypeShape Shape { get; }

    public HashWay Way { get; }

    public FieldInfo[] Fields { get; }

    /// <summary>The field that holds the random id of a request in a store's outbox.</summary>
    public FieldInfo? OutboxId { get; }

    public bool CanChange { get; }

    public bool MayBeConstant { get; }

    private static IEnumerable<FieldInfo> FieldsOf<T>(params string[] names) =>
        names.Select(name => typeof(T).GetFields(TypeShape.Declared).Single(field => TypeShape.NameOf(field) == name));
}
