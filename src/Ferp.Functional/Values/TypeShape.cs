using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

internal enum Form
{
    /// <summary>It has no parts, and its own <c>Equals</c> compares it.</summary>
    Leaf,

    /// <summary>Known by what it prints, as an exception is.</summary>
    Text,

    /// <summary>An object of the framework's, such as a task, that has no value to read.</summary>
    Opaque,
    Function,
    Optional,
    Sequence,
    Set,
    Map,
    Record,
}

/// <summary>How the values of one type are taken apart. Whatever compares, prints, records or checks a user's value reads it through this.</summary>
[RequiresUnreferencedCode(Reflects)]
internal sealed class TypeShape
{
    public const string Reflects = "Values are read by reflection.";
    public const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
    public const BindingFlags Declared = AnyInstance | BindingFlags.DeclaredOnly;

    private static readonly ConditionalWeakTable<Type, TypeShape> Known = [];

    private readonly (string Name, PropertyInfo? Test, FieldInfo? Content)[] cases;
    private readonly PropertyInfo? count;
    private readonly FieldInfo? seqItems;

    private TypeShape(Type type)
    {
        var contracts = Array.ConvertAll(type.GetInterfaces(), NameOf);
        (Type, Name, IsLanguageExt) = (type, NameOf(type), LanguageExtTypes.Owns(type));
        IsFramework = type.Namespace?.Split('.')[0] is "System" or "Microsoft";
        UnionCase = FSharpTypes.CasesOf(type);
        IsFSharp = UnionCase is not null || FSharpTypes.IsRecord(type) || (!type.IsArray && type.Assembly.GetName().Name is "FSharp.Core");
        IsCounted = contracts.Any(contract => contract is nameof(ICollection) or nameof(IReadOnlyCollection<>));
        Form = FormOf(type, contracts);
        Fields = Form is Form.Record ? [.. FieldsOf(type)] : [];
        Equality = MemberwiseEquality.Of(type);
        cases = Array.ConvertAll(IsLanguageExt ? LanguageExtTypes.CasesOf(Name) : [], each =>
            (each.Name, each.Test is null ? null : type.GetProperty(each.Test), each.Field is null ? null : type.GetField(each.Field, AnyInstance)));
        count = Array.Find(type.GetProperties(), property => property.Name is nameof(ICollection.Count));
        seqItems = IsLanguageExt && Name is nameof(Seq<>) ? FieldsOf(type).Single() : null;
    }

    public Type Type { get; }

    /// <summary>Its name without type arguments.</summary>
    public string Name { get; }

    public Form Form { get; }

    /// <summary>A record's fields, its base type's first. Other forms have none.</summary>
    public FieldInfo[] Fields { get; }

    public MemberwiseEquality? Equality { get; }

    /// <summary>Gives a value's case and fields, if the type is an F# union or one of its cases.</summary>
    public Func<object, (string Name, PropertyInfo[] Fields)>? UnionCase { get; }

    public bool IsFramework { get; }

    public bool IsLanguageExt { get; }

    /// <summary>Whether it is one of FSharp.Core's types, or a record or a union that was written in F#.</summary>
    public bool IsFSharp { get; }

    /// <summary>Whether it is one of LanguageExt's choices, which <see cref="CaseOf"/> reads.</summary>
    public bool IsChoice => cases.Length > 0;

    public bool IsCollection => Form is Form.Sequence or Form.Set or Form.Map;

    /// <summary>Whether it says how many items it has, as some queries do too.</summary>
    public bool IsCounted { get; }

    /// <summary>Whether it is one of LanguageExt's collections that keep their items in no fixed order.</summary>
    public bool IsHashed => IsLanguageExt && Name.Contains("Hash", StringComparison.Ordinal);

    /// <summary>Whether a collection's items can never change.</summary>
    public bool IsImmutable => IsLanguageExt
        ? !LanguageExtTypes.IsMutable(Name)
        : !Type.IsArray && Type.Namespace is "System.Collections.Immutable" or "System.Collections.Frozen" or "Microsoft.FSharp.Collections";

    public static TypeShape Of(Type type) => Known.GetValue(type, static type => new(type));

    public static TypeShape OfValue(object value) => Of(value.GetType());

    public static string NameOf(Type type) => type.Name.Split('`')[0];

    /// <summary>The name that a field has in source. C# calls a property's field <c>&lt;Name&gt;k__BackingField</c>, and F# <c>Name@</c>.</summary>
    public static string NameOf(FieldInfo field) => field.Name.TrimStart('<').Split('>')[0].TrimEnd('@');

    /// <summary>A type and then its base types.</summary>
    public static IEnumerable<Type> Lineage(Type? type) => type is null ? [] : Lineage(type.BaseType).Prepend(type);

    // An effect's name and notes, which are declared on Eff, are no part of its value.
    public static IEnumerable<FieldInfo> FieldsOf(Type type) =>
        Lineage(type).TakeWhile(level => level != typeof(Eff)).Reverse().SelectMany(level => level.GetFields(Declared));

    public static bool IsHandWritten(MethodInfo? method) =>
        method is not null && method.DeclaringType != typeof(object) && method.DeclaringType != typeof(ValueType)
        && !method.IsDefined(typeof(CompilerGeneratedAttribute));

    /// <summary>The items of a collection or an option. A map's are its entries.</summary>
    public static IEnumerable<object?> Items(object collection) => collection switch
    {
        // An ImmutableArray that was never set throws when it is read.
        IStructuralEquatable and ValueType when collection.GetType().GetProperty("IsDefault")?.GetValue(collection) is true => [],
        IEnumerable items => items.Cast<object?>(),
        _ => Items(collection.GetType().GetMethod(nameof(Memory<>.ToArray))!.Invoke(collection, null)!),
    };

    public static (object? Key, object? Value) Entry(object? entry) =>
        entry is ITuple pair ? (pair[0], pair[1]) : (OfValue(entry!).Fields[0].GetValue(entry), OfValue(entry!).Fields[1].GetValue(entry));

    /// <summary>What finds an item in a map or a set.</summary>
    public object? KeyOf(object? item) => Form is Form.Map ? Entry(item).Key : item;

    /// <summary>A choice's case, and the field that holds its content, if it has any.</summary>
    public (string Name, FieldInfo? Content) CaseOf(object choice)
    {
        var (name, _, content) = cases.First(each => each.Test is null || each.Test.GetValue(choice) is true);
        return (name, content);
    }

    /// <summary>Whether it is a <c>Seq</c> that makes its items as they are read, and so may have no end.</summary>
    public bool IsLazy(object collection) => seqItems?.GetValue(collection)?.GetType().Name is not (null or "SeqStrict`1" or "SeqEmptyInternal`1");

    /// <summary>A collection's <c>Count</c>, if it has one. Asking runs a lazy one to its end.</summary>
    public int? Count(object collection) => count?.GetValue(collection) as int?;

    private Form FormOf(Type type, string[] contracts)
    {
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

        if (IsLanguageExt)
        {
            return LanguageExtTypes.FormOf(Name);
        }

        if (type.IsArray || (IsCounted && type.Namespace is not "System.Linq") || (IsFramework && Name is "Memory" or "ReadOnlyMemory" or "ImmutableQueue" or "ImmutableStack"))
        {
            return contracts.Any(contract => contract is nameof(IDictionary) or nameof(IReadOnlyDictionary<,>)) ? Form.Map
                : contracts.Any(contract => contract is nameof(ISet<>) or nameof(IReadOnlySet<>)) || FSharpTypes.Is(type, "FSharpSet") ? Form.Set
                : Form.Sequence;
        }

        return !IsFramework || IsFSharp || contracts.Contains(nameof(ITuple)) || Name is nameof(KeyValuePair) or nameof(DictionaryEntry) ? Form.Record
            : type.IsValueType || IsHandWritten(type.GetMethod(nameof(Equals), [typeof(object)])) ? Form.Leaf
            : Form.Opaque;
    }
}
