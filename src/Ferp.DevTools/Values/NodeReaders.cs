using System.Collections;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ferp.Functional;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.DevTools;

/// <summary>Turns a value into a node under a key.</summary>
internal delegate Node NodeReader(NodeBuilder builder, string? key, object value);

/// <summary>
/// Chooses how to read each type. None of them calls the <c>ToString</c> of an app's type, which would print its
/// sensitive members, or a getter of a framework's type, which may block.
/// </summary>
internal static class NodeReaders
{
    private static readonly ConditionalWeakTable<Type, NodeReader> Known = [];

    private static readonly Type[] Numbers = [typeof(decimal), typeof(Half), typeof(Int128), typeof(UInt128), typeof(BigInteger)];
    private static readonly Type[] Texts = [typeof(char), typeof(Guid), typeof(Uri), typeof(Version), typeof(IPAddress), typeof(IPEndPoint), typeof(JsonElement), typeof(JsonNode)];
    private static readonly Type[] Moments = [typeof(DateTime), typeof(DateTimeOffset), typeof(DateOnly), typeof(TimeOnly)];

    public static NodeReader For(Type type) => Known.GetValue(type, static type =>
    {
        var (name, shape) = (Names.Of(type), TypeShape.Of(type));
        var read = Scalar(type, name) ?? OfLibrary(type, name) ?? Collection(shape, name) ?? Composite(shape, name);
        return Members.IsMarked(type) ? (builder, key, value) => builder.Redact(key, () => read(builder, key, value)) : read;
    });

    private static NodeReader? Scalar(Type type, string name) =>
        type == typeof(string) ? Leaf(NodeKind.String, null, value => (string)value)
        : type == typeof(bool) ? Leaf(NodeKind.Symbol, null, value => (bool)value ? "true" : "false")
        : Texts.Any(type.IsAssignableTo) ? Leaf(NodeKind.String, name, value => value.ToString()!)
        : type.IsPrimitive || Numbers.Contains(type) ? Leaf(NodeKind.Number, null, value => Convert.ToString(value, CultureInfo.InvariantCulture)!)
        : type.IsEnum || type == typeof(TimeSpan) ? Leaf(NodeKind.Symbol, name, value => value.ToString()!)
        : Moments.Contains(type) ? Leaf(NodeKind.Symbol, name, value => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture))
        : type == typeof(Unit) ? Leaf(NodeKind.Symbol, null, _ => "unit")
        : type.IsAssignableTo(typeof(Type)) ? Leaf(NodeKind.Symbol, "Type", Names.Of)
        : type.IsAssignableTo(typeof(Delegate)) ? Leaf(NodeKind.Placeholder, null, value => $"function {Names.Of(value)}")
        : TypeShape.Lineage(type).Any(level => FSharpTypes.Is(level, "FSharpFunc")) ? Leaf(NodeKind.Placeholder, null, _ => "function")
        : null;

    private static NodeReader Leaf(NodeKind kind, string? type, Func<object, string> print) => (_, key, value) => new(kind, key, type, print(value));

    private static NodeReader? OfLibrary(Type type, string name)
    {
        if (type.IsAssignableTo(typeof(IValueCarrier)))
        {
            return (builder, key, value) => builder.Visit(key, ((IValueCarrier)value).Carried);
        }

        if (type.IsAssignableTo(typeof(Eff)))
        {
            return (builder, key, value) => value is IAsyncEffect { Kind: PendingKind.Request } and not TellRequest
                ? builder.Record(key, name, value, Members.Of(type))
                : EffectParts.Read(builder, key, (Eff)value);
        }

        if (type.IsAssignableTo(typeof(Sub)))
        {
            return (builder, key, value) => EffectParts.Read(builder, key, (Sub)value);
        }

        if (type.IsAssignableTo(typeof(Exception)))
        {
            return (builder, key, value) => builder.Parts(key, name, ("Message", ((Exception)value).Message));
        }

        return type.IsAssignableTo(typeof(Error)) && LanguageExtTypes.Owns(type)
            ? (builder, key, value) => builder.Parts(key, "Error", ("Code", ((Error)value).Code), ("Message", ((Error)value).Message))
            : null;
    }

    private static NodeReader? Collection(TypeShape shape, string name)
    {
        var type = shape.Type;
        if (type.IsAssignableTo(typeof(IEnumerable)) && (shape.IsCollection || (shape.IsCounted && !shape.IsLanguageExt)))
        {
            var label = type.IsArray ? "Array" : shape.Name is [not '<', ..] ? shape.Name.Replace("FSharp", "", StringComparison.Ordinal) : "List";
            var (kind, isFixed) = (shape.Form is Form.Map ? NodeKind.Map : NodeKind.List, shape.IsImmutable);
            return (builder, key, value) => builder.Collection(kind, key, label, (IEnumerable)value, isFixed);
        }

        // Running an iterator or a query may use it up, or go to a database.
        return type.IsAssignableTo(typeof(IEnumerator)) || type.IsAssignableTo(typeof(IQueryable)) || (type.IsAssignableTo(typeof(IEnumerable)) && shape.IsFramework)
            ? Leaf(NodeKind.Placeholder, name.StartsWith('<') ? null : name, _ => "lazy sequence, not run")
            : null;
    }

    private static NodeReader Composite(TypeShape shape, string name)
    {
        var type = shape.Type;
        if (shape.IsChoice)
        {
            return (builder, key, value) => shape.CaseOf(value) switch
            {
                (var empty, null) => new(NodeKind.Symbol, key, null, empty),
                var (found, content) => builder.Parts(key, found, (null, content.GetValue(value))),
            };
        }

        if (shape.UnionCase is { } caseOf)
        {
            var members = new ConditionalWeakTable<PropertyInfo[], Member[]>();
            return (builder, key, value) => caseOf(value) switch
            {
                (var empty, []) => new(NodeKind.Symbol, key, null, empty),
                (var single, [{ Name: "Item" or "Value" } field]) => builder.Parts(key, single, (null, field.GetValue(value))),
                var (other, fields) => builder.Record(key, other, value, members.GetValue(fields, all => Array.ConvertAll(all, field => Members.Describe(type, field)))),
            };
        }

        if (shape.IsLanguageExt || (shape.IsFramework && !type.IsAssignableTo(typeof(ITuple)) && shape.Name is not nameof(KeyValuePair)))
        {
            return Leaf(NodeKind.Placeholder, name, _ => "not shown");
        }

        var label = type.IsAssignableTo(typeof(ITuple)) ? "Tuple" : type.Name.Contains("AnonymousType", StringComparison.Ordinal) ? "Anonymous" : name;
        var isFixed = type.IsValueType || type.GetMethod("<Clone>$") is not null || FSharpTypes.IsRecord(type);
        return (builder, key, value) => builder.Record(key, label, value, Members.Of(type), isFixed);
    }
}
