using System.Collections;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ferp.Functional;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.DevTools;

/// <summary>Turns a value into a node under a key.</summary>
internal delegate Node Reader(Capture capture, string? key, object value);

/// <summary>
/// Chooses how to read each type. None of them calls the <c>ToString</c> of an app's type, which would print its
/// sensitive members, or a getter of a framework's type, which may block.
/// </summary>
internal static class Readers
{
    private static readonly ConditionalWeakTable<Type, Reader> Known = [];
    private static readonly string[] LanguageExtLists = ["Seq", "Lst", "Arr", "Set", "HashSet", "Que", "Stck"];

    private static readonly Type[] Numbers = [typeof(decimal), typeof(Half), typeof(Int128), typeof(UInt128), typeof(BigInteger)];
    private static readonly Type[] Texts = [typeof(char), typeof(Guid), typeof(Uri), typeof(Version), typeof(IPAddress), typeof(IPEndPoint), typeof(JsonElement), typeof(JsonNode)];
    private static readonly Type[] Moments = [typeof(DateTime), typeof(DateTimeOffset), typeof(DateOnly), typeof(TimeOnly)];

    public static Reader For(Type type) => Known.GetValue(type, static type =>
    {
        var name = Names.Of(type);
        var read = Scalar(type, name) ?? OfLibrary(type, name) ?? Collection(type, name) ?? Composite(type, name);
        return Members.IsMarked(type) ? (capture, key, value) => capture.Redact(key, () => read(capture, key, value)) : read;
    });

    /// <summary>Unlike the other unions' <c>Case</c>, a successful Fin's throws.</summary>
    public static Node ReadFin<T>(Capture capture, string? key, object value) => (Fin<T>)value is { IsBottom: false } fin
        ? fin.Match(succ => capture.Parts(key, "Succ", (null, succ)), error => capture.Parts(key, "Fail", (null, error)))
        : new(NodeKind.Symbol, key, null, "Bottom");

    private static Reader? Scalar(Type type, string name) =>
        type == typeof(string) ? Leaf(NodeKind.String, null, value => (string)value)
        : type == typeof(bool) ? Leaf(NodeKind.Symbol, null, value => (bool)value ? "true" : "false")
        : Texts.Any(type.IsAssignableTo) ? Leaf(NodeKind.String, name, value => value.ToString()!)
        : type.IsPrimitive || Numbers.Contains(type) ? Leaf(NodeKind.Number, null, value => Convert.ToString(value, CultureInfo.InvariantCulture)!)
        : type.IsEnum || type == typeof(TimeSpan) ? Leaf(NodeKind.Symbol, name, value => value.ToString()!)
        : Moments.Contains(type) ? Leaf(NodeKind.Symbol, name, value => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture))
        : type == typeof(Unit) ? Leaf(NodeKind.Symbol, null, _ => "unit")
        : type.IsAssignableTo(typeof(Type)) ? Leaf(NodeKind.Symbol, "Type", Names.Of)
        : type.IsAssignableTo(typeof(Delegate)) ? Leaf(NodeKind.Placeholder, null, value => $"function {Names.Of(value)}")
        : FSharpValues.IsFunction(type) ? Leaf(NodeKind.Placeholder, null, _ => "function")
        : null;

    private static Reader Leaf(NodeKind kind, string? type, Func<object, string> print) => (_, key, value) => new(kind, key, type, print(value));

    private static Reader? OfLibrary(Type type, string name)
    {
        if (type.IsAssignableTo(typeof(IValueCarrier)))
        {
            return (capture, key, value) => capture.Visit(key, ((IValueCarrier)value).Carried);
        }

        if (type.IsAssignableTo(typeof(Eff)))
        {
            return (capture, key, value) => value is IAsyncEffect { Kind: PendingKind.Request }
                ? capture.Record(key, name, value, Members.Of(type))
                : EffectParts.Read(capture, key, (Eff)value);
        }

        if (type.IsAssignableTo(typeof(Sub)))
        {
            return (capture, key, value) => EffectParts.Read(capture, key, (Sub)value);
        }

        if (type.IsAssignableTo(typeof(Exception)))
        {
            return (capture, key, value) => capture.Parts(key, name, ("Message", ((Exception)value).Message));
        }

        return type.Assembly != typeof(Unit).Assembly ? null : Bare(type) switch
        {
            _ when type.IsAssignableTo(typeof(Error)) => (capture, key, value) =>
                capture.Parts(key, "Error", ("Code", ((Error)value).Code), ("Message", ((Error)value).Message)),
            "Option" or "OptionUnsafe" => Choice(type, ("IsSome", "Some"), (null, "None")),
            "Either" or "EitherUnsafe" => Choice(type, ("IsRight", "Right"), ("IsLeft", "Left"), (null, "Bottom")),
            "Fin" => typeof(Readers).GetMethod(nameof(ReadFin))!.MakeGenericMethod(type.GenericTypeArguments).CreateDelegate<Reader>(),
            "Validation" => Choice(type, ("IsSuccess", "Success"), ("IsFail", "Fail"), (null, "Bottom")),
            "Map" or "HashMap" => (capture, key, value) => capture.Collection(NodeKind.Map, key, Bare(type), (IEnumerable)value),
            var list when LanguageExtLists.Contains(list) => (capture, key, value) => capture.Collection(NodeKind.List, key, list, (IEnumerable)value),
            _ => Leaf(NodeKind.Placeholder, name, _ => "not shown"),
        };
    }

    /// <summary>Reads one of LanguageExt's unions by the property that tests for each case. The case with no test holds nothing.</summary>
    private static Reader Choice(Type type, params (string? Test, string Name)[] cases)
    {
        var (content, empty) = (type.GetProperty("Case")!, cases.Single(each => each.Test is null).Name);
        var tests = cases.Where(each => each.Test is not null).Select(each => (Is: type.GetProperty(each.Test!)!, each.Name)).ToList();
        var isBottom = type.GetProperty("IsBottom");
        return (capture, key, value) => isBottom?.GetValue(value) is not true && tests.Find(each => each.Is.GetValue(value) is true).Name is { } found
            ? capture.Parts(key, found, (null, content.GetValue(value)))
            : new(NodeKind.Symbol, key, null, empty);
    }

    private static Reader? Collection(Type type, string name)
    {
        bool Is(params Type[] contracts) => type.GetInterfaces().Any(face => contracts.Contains(face.IsGenericType ? face.GetGenericTypeDefinition() : face));

        if (Is(typeof(ICollection), typeof(ICollection<>), typeof(IReadOnlyCollection<>)))
        {
            var kind = Is(typeof(IDictionary), typeof(IDictionary<,>), typeof(IReadOnlyDictionary<,>)) ? NodeKind.Map : NodeKind.List;
            var label = type.IsArray ? "Array" : Bare(type) is [not '<', ..] bare ? bare.Replace("FSharp", "", StringComparison.Ordinal) : "List";
            var isFixed = type.Namespace is "System.Collections.Immutable" or "System.Collections.Frozen" or "Microsoft.FSharp.Collections";
            return (capture, key, value) => capture.Collection(kind, key, label, (IEnumerable)value, isFixed);
        }

        // Running an iterator or a query may use it up, or go to a database.
        return Is(typeof(IEnumerator), typeof(IQueryable)) || (Is(typeof(IEnumerable)) && IsFramework(type))
            ? Leaf(NodeKind.Placeholder, name.StartsWith('<') ? null : name, _ => "lazy sequence, not run")
            : null;
    }

    private static Reader Composite(Type type, string name)
    {
        if (FSharpValues.CasesOf(type) is { } caseOf)
        {
            return (capture, key, value) => caseOf(value) switch
            {
                (var empty, []) => new(NodeKind.Symbol, key, null, empty),
                (var single, [{ Name: "Item" or "Value" } field]) => capture.Parts(key, single, (null, field.Read(value))),
                var (other, fields) => capture.Record(key, other, value, fields),
            };
        }

        if (IsFramework(type) && !type.IsAssignableTo(typeof(ITuple)) && Bare(type) != "KeyValuePair")
        {
            return Leaf(NodeKind.Placeholder, name, _ => "not shown");
        }

        var label = type.IsAssignableTo(typeof(ITuple)) ? "Tuple" : type.Name.Contains("AnonymousType", StringComparison.Ordinal) ? "Anonymous" : name;
        var isFixed = type.IsValueType || type.GetMethod("<Clone>$") is not null || FSharpValues.IsRecord(type);
        return (capture, key, value) => capture.Record(key, label, value, Members.Of(type), isFixed);
    }

    private static bool IsFramework(Type type) => type.Namespace?.Split('.')[0] is "System" or "Microsoft";

    private static string Bare(Type type) => type.Name.Split('`')[0];
}
