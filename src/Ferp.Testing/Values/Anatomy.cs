using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Testing;

internal enum Form
{
    /// <summary>Compared by its own <c>Equals</c>.</summary>
    Leaf,

    /// <summary>Compared by what it prints.</summary>
    Text,

    /// <summary>A piece of machinery, such as a task, of which only the type counts.</summary>
    Opaque,
    Function,
    Optional,
    Sequence,
    Set,
    Map,
    Record,
}

/// <summary>How the values of one type are taken apart, to print, compare or fingerprint them.</summary>
internal sealed class Anatomy
{
    private const BindingFlags Declared = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, Anatomy> Known = new();

    private Anatomy(Type type)
    {
        (Type, Tag) = (type, Dice.Hash(type.ToString()));
        Form = FormOf(type);
        Fields = Form is Form.Record ? [.. FieldsOf(type)] : [];
        Labels = [.. Fields.Select(field => field.Name.TrimStart('<').Split('>')[0].TrimEnd('@'))];
        var plain = Form is Form.Record && !IsIn(type, "System") && !IsIn(type, "LanguageExt") && type.Assembly != typeof(Eff).Assembly;
        HasOwnEquality = plain && IsHandWritten(type.GetMethod(nameof(Equals), [type])) && IsHandWritten(type.GetMethod(nameof(GetHashCode), []));
        IsChoice = IsUnion(type) || (Form is Form.Record && IsIn(type, "LanguageExt"));
        PrintsItself = IsChoice || (IsHandWritten(type.GetMethod(nameof(ToString), [])) && !IsIn(type, "System"));
    }

    public Type Type { get; }

    /// <summary>A hash of the type that is the same in every process, so that a seed fixes a search.</summary>
    public ulong Tag { get; }

    public Form Form { get; }

    public FieldInfo[] Fields { get; }

    /// <summary>The names that the fields have in source.</summary>
    public string[] Labels { get; }

    public bool HasOwnEquality { get; }

    public bool PrintsItself { get; }

    /// <summary>Whether it is one of several cases, whose fields would mean nothing to a reader.</summary>
    public bool IsChoice { get; }

    public static Anatomy Of(object value) => Known.GetOrAdd(value.GetType(), static type => new(type));

    public static IEnumerable Items(object collection) => collection switch
    {
        // An ImmutableArray that was never set throws when it is read.
        IStructuralEquatable and ValueType when collection.GetType().GetProperty("IsDefault")?.GetValue(collection) is true => Array.Empty<object>(),
        IEnumerable items => items,
        _ => (IEnumerable)collection.GetType().GetMethod(nameof(Memory<>.ToArray))!.Invoke(collection, null)!,
    };

    public static (object? Key, object? Value) Entry(object? entry) =>
        entry is ITuple pair ? (pair[0], pair[1]) : (Of(entry!).Fields[0].GetValue(entry), Of(entry!).Fields[1].GetValue(entry));

    public static string Text(object value) => value switch
    {
        Exception exception => $"{Names.Of(exception.GetType())}: {exception.Message}",
        Error error => error.Code == 0 ? error.Message : $"{error.Message} ({error.Code})",
        _ => value.ToString() ?? "",
    };

    private static Form FormOf(Type type)
    {
        var name = type.Name.Split('`')[0];
        if (type.IsPrimitive || type.IsEnum || type == typeof(string) || type == typeof(Unit))
        {
            return Form.Leaf;
        }

        if (new[] { typeof(Exception), typeof(Error), typeof(StringBuilder), typeof(JsonElement), typeof(JsonNode) }.Any(type.IsAssignableTo))
        {
            return Form.Text;
        }

        if (type.IsAssignableTo(typeof(Delegate)))
        {
            return Form.Function;
        }

        if (IsIn(type, "LanguageExt") && !type.IsArray)
        {
            return name switch
            {
                "Option" or "OptionUnsafe" => Form.Optional,
                "Seq" or "Lst" or "Arr" or "Que" or "Stck" => Form.Sequence,
                "Set" or "HashSet" => Form.Set,
                "Map" or "HashMap" => Form.Map,
                _ => Form.Record,
            };
        }

        var contracts = type.GetInterfaces().Select(contract => contract.Name.Split('`')[0]).ToList();
        var builtIn = IsIn(type, "System") || IsIn(type, "Microsoft");
        if (type.IsArray || (builtIn && name is "Memory" or "ReadOnlyMemory" or "ImmutableQueue" or "ImmutableStack")
            || (!IsIn(type, "System.Linq") && contracts.Any(contract => contract is "ICollection" or "IReadOnlyCollection")))
        {
            return contracts.Any(contract => contract is "IDictionary" or "IReadOnlyDictionary") ? Form.Map
                : contracts.Any(contract => contract is "ISet" or "IReadOnlySet") || name is "FSharpSet" ? Form.Set
                : Form.Sequence;
        }

        return !builtIn || IsIn(type, "Microsoft.FSharp") || contracts.Contains(nameof(ITuple)) || name is "KeyValuePair" or "DictionaryEntry" ? Form.Record
            : type.IsValueType || type.GetMethod(nameof(Equals), [typeof(object)])!.DeclaringType != typeof(object) ? Form.Leaf
            : Form.Opaque;
    }

    // An effect's name and notes, which are declared on Eff, are no part of its value.
    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null || type == typeof(Eff) ? [] : FieldsOf(type.BaseType).Concat(type.GetFields(Declared).Where(field => !field.FieldType.IsPointer));

    private static bool IsIn(Type type, string space) =>
        type.Namespace is { } own && own.StartsWith(space, StringComparison.Ordinal) && (own.Length == space.Length || own[space.Length] == '.');

    private static bool IsHandWritten(MethodInfo? method) =>
        method is not null && method.DeclaringType != typeof(object) && method.DeclaringType != typeof(ValueType)
        && !method.IsDefined(typeof(CompilerGeneratedAttribute));

    public static bool IsUnion(Type? type) =>
        type is not null && (IsUnion(type.BaseType) || type.GetCustomAttributes<Microsoft.FSharp.Core.CompilationMappingAttribute>(inherit: false).Any(mapping =>
            (mapping.SourceConstructFlags & Microsoft.FSharp.Core.SourceConstructFlags.KindMask) == Microsoft.FSharp.Core.SourceConstructFlags.SumType));
}
