using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Ferp.Persistence;

/// <summary>
/// Builds the objects in which the serializer would leave a missing member at zero, whatever its default: a struct or a
/// mutable F# record, whose constructor it never calls, and a generated contract, which assigns every <c>init</c> property.
/// The members are collected while the JSON is read, and the object is built at its end, when it is known which are missing.
/// </summary>
internal sealed class ObjectBuilder
{
    private const BindingFlags Unwrapped = BindingFlags.DoNotWrapExceptions;

    /// <summary>The members read so far, for each object that this thread has begun.</summary>
    [ThreadStatic]
    private static Dictionary<object, object?[]>? begun;

    private readonly JsonTypeInfo contract;
    private readonly ConstructorInfo? constructor;
    private readonly Slot[] slots;
    private readonly Action<object>? before, after;
    private readonly bool startsAtZero;

    private ObjectBuilder(JsonTypeInfo contract, bool startsAtZero)
    {
        (this.contract, this.startsAtZero, before, after) = (contract, startsAtZero, contract.OnDeserializing, contract.OnDeserialized);
        slots = [.. contract.Properties.Where(member => member.Set is not null || member.AssociatedParameter is not null).Select(member => new Slot(member))];
        if (slots.Any(slot => slot.Parameter is not null))
        {
            constructor = contract.ConstructorAttributeProvider as ConstructorInfo;
            contract.CreateObject = () => RuntimeHelpers.GetUninitializedObject(contract.Type);
        }

        (contract.OnDeserializing, contract.OnDeserialized) = (Begin, Finish);
        foreach (var (index, (member, parameter, _, _)) in slots.Index())
        {
            member.IsRequired |= contract.Options.RespectRequiredConstructorParameters && parameter is { IsMemberInitializer: false, HasDefaultValue: false };
            member.Set = (target, value) => begun![target][index] = value;
            if (member.IsExtensionData)
            {
                member.Get = target => begun![target][index] is var held and not Missing ? held : null;
            }
        }
    }

    /// <summary>Takes over a contract that needs it, or else <paramref name="always"/>, which gives a path to what a constructor or a setter throws.</summary>
    public static void Attach(JsonTypeInfo contract, bool always)
    {
        if (contract is { Kind: JsonTypeInfoKind.Object, Type.IsAbstract: false, Properties: [_, ..] members })
        {
            var startsAtZero = contract.ConstructorAttributeProvider is ConstructorInfo called
                ? called.GetParameters() is [] && FSharpTypes.IsRecord(contract.Type)
                : contract.Type.IsValueType;
            _ = always || startsAtZero || members.Any(member => member.AssociatedParameter is { IsMemberInitializer: true }) ? new ObjectBuilder(contract, startsAtZero) : null;
        }
    }

    /// <summary>Drops the objects that a failed read has left unfinished.</summary>
    public static void Forget() => begun = null;

    private void Begin(object target) => (begun ??= new(ReferenceEqualityComparer.Instance))[target] = Array.ConvertAll(slots, _ => (object?)Type.Missing);

    private void Finish(object target)
    {
        begun!.Remove(target, out var values);
        try
        {
            constructor?.Invoke(target, Unwrapped, null, Arguments(constructor, parameter => Array.FindIndex(slots, slot => slot.Parameter?.Position == parameter.Position), values!), null);
            before?.Invoke(target);
            List<Slot>? added = null;
            foreach (var (index, slot) in slots.Index())
            {
                var isMissing = values![index] is Missing;
                if (isMissing && !IsLeftOutAtZero(slot, target))
                {
                    (added ??= []).Add(slot);
                }
                else if (slot.Parameter is { IsMemberInitializer: true } || (slot.Parameter is null && !isMissing))
                {
                    slot.Set!(target, values[index] = isMissing ? slot.Zero : values[index]);
                }
            }

            if (startsAtZero && added is not null)
            {
                // A member that the serializer filled in place was never set, and is not missing.
                added.RemoveAll(slot => slot.Zero is null && slot.Member.Get!(target) is not null);
                var model = Model(target, added);
                added.ForEach(slot => slot.Set!(target, slot.Member.Get!(model)));
            }

            after?.Invoke(target);
        }
        catch (Exception exception) when (exception is not JsonException)
        {
            throw new JsonException($"{Names.Of(contract.Type)} refused its members: {exception.Message}", exception);
        }
    }

    /// <summary>Whether the member's absence may be how its zero was written. A class's member that cannot be null was not null.</summary>
    private bool IsLeftOutAtZero(Slot slot, object target) =>
#pragma warning disable SYSLIB0020 // The option is obsolete, but it still shapes the JSON.
        slot.Member.Get is null || slot.Member.IsExtensionData || ((startsAtZero || slot.Zero is not null || slot.Member.IsGetNullable)
            && (slot.Member.ShouldSerialize is { } writes
                ? !writes(target, slot.Zero)
                : contract.Options.DefaultIgnoreCondition is JsonIgnoreCondition.WhenWritingDefault
                    || (slot.Zero is null && contract.Options is { DefaultIgnoreCondition: JsonIgnoreCondition.WhenWritingNull } or { IgnoreNullValues: true })));
#pragma warning restore SYSLIB0020

    /// <summary>What the type's fullest constructor makes of the stored members, to take the defaults of the added ones from.</summary>
    private object Model(object target, List<Slot> added)
    {
        var all = contract.Type.GetConstructors(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        var fullest = all.Where(each => each.GetParameters().All(parameter => IndexOf(parameter) >= 0 || parameter.HasDefaultValue)).MaxBy(each => each.GetParameters().Length);
        var lacking = added.Where(slot => fullest is null
            ? all is not []
            : contract.Options.RespectRequiredConstructorParameters
                && fullest.GetParameters().Any(parameter => !parameter.HasDefaultValue && slots[IndexOf(parameter)] == slot)).ToList();
        return lacking is []
            ? fullest?.Invoke(Unwrapped, null, Arguments(fullest, IndexOf, [.. slots.Select(slot => added.Contains(slot) ? Type.Missing : slot.Member.Get?.Invoke(target))]), null) ?? target
            : throw new JsonException(
                $"The JSON for {Names.Of(contract.Type)} lacks {string.Join(", ", lacking.Select(slot => $"'{slot.Member.Name}'"))}, for which its constructor has no default.");

        int IndexOf(ParameterInfo parameter) => Array.FindIndex(slots, slot =>
            string.Equals((slot.Member.AttributeProvider as MemberInfo)?.Name, parameter.Name, StringComparison.OrdinalIgnoreCase)
            && parameter.ParameterType.IsAssignableFrom(slot.Member.PropertyType));
    }

    /// <summary>Reflection takes <see cref="Type.Missing"/> for a parameter's default, and null for its zero.</summary>
    private static object?[] Arguments(ConstructorInfo constructor, Func<ParameterInfo, int> indexOf, object?[] values) => Array.ConvertAll(
        constructor.GetParameters(),
        parameter => indexOf(parameter) is >= 0 and var index && values[index] is not Missing ? values[index] : parameter.HasDefaultValue ? Type.Missing : null);

    /// <summary>A member as the contract had it before it was taken over.</summary>
    private sealed record Slot(JsonPropertyInfo Member, JsonParameterInfo? Parameter, Action<object, object?>? Set, object? Zero)
    {
        // A generated contract's own setter for an init property throws.
        public Slot(JsonPropertyInfo member)
            : this(
                member,
                member.AssociatedParameter,
                member is { AssociatedParameter.IsMemberInitializer: true, AttributeProvider: PropertyInfo property }
                    ? (target, value) => property.SetValue(target, value, Unwrapped, null, null, null)
                    : member.Set,
                Array.CreateInstance(member.PropertyType, 1).GetValue(0))
        {
        }
    }
}
