using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Ferp.Persistence;

/// <summary>
/// The types that an app has declared for some purpose, by name. A name from storage or from the wire is only ever looked up
/// here, so it can never make the library build another type.
/// </summary>
internal sealed class DeclaredTypes
{
    private readonly Dictionary<string, Type> byName = [];
    private readonly Dictionary<Type, string> names = [];

    /// <summary>Some types, and their cases in their own assemblies, unless the serializer tells those apart itself.</summary>
    public DeclaredTypes(IEnumerable<Type> roots, JsonSerializerOptions options)
    {
        foreach (var same in roots.SelectMany(root => CasesOf(root, options).Prepend(root)).Distinct().GroupBy(Names.Of))
        {
            foreach (var type in same)
            {
                byName[$"{type}"] = byName[names[type] = same.Skip(1).Any() ? $"{type}" : same.Key] = type;
            }
        }
    }

    /// <summary>The concrete types that derive from one, unless the app has told the serializer how to tell them apart.</summary>
    public static IEnumerable<Type> CasesOf(Type root, JsonSerializerOptions options) =>
        root.IsSealed || root == typeof(object)
        || (options.TryGetTypeInfo(root, out var contract) && contract is not { Kind: JsonTypeInfoKind.Object, PolymorphismOptions: null or RecordCases })
            ? []
            : TypesIn(root.Assembly).Select(type => Close(type, root))
                .Where(type => type is { IsAbstract: false, ContainsGenericParameters: false } && type != root && type.IsAssignableTo(root));

    /// <summary>The names that tell apart the types which share a short one.</summary>
    public IEnumerable<string> Namesakes(string name) => names.Where(each => Names.Of(each.Key) == name).Select(each => each.Value);

    public Type? Find(string name) => byName.GetValueOrDefault(name);

    /// <summary>The type that a value is written as, with its name: its own if that is declared, else the nearest declared one that it is.</summary>
    public (string Name, Type Type) Of(Type actual)
    {
        for (var type = actual; type is not null; type = type.BaseType)
        {
            if (names.TryGetValue(type, out var name))
            {
                return (name, type);
            }
        }

        var (declared, its) = names.First(each => actual.IsAssignableTo(each.Key));
        return (its, declared);
    }

    private static IEnumerable<Type> TypesIn(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException partly)
        {
            return partly.Types.OfType<Type>();
        }
    }

    /// <summary>A case such as <c>Found&lt;T&gt;</c> of <c>Result&lt;T&gt;</c> takes its root's arguments. It stays open if they do not fix its own.</summary>
    private static Type Close(Type type, Type root)
    {
        if (!root.IsGenericType || !type.IsGenericTypeDefinition)
        {
            return type;
        }

        var arguments = type.GetGenericArguments();
        for (var parent = type.BaseType; parent is not null; parent = parent.BaseType)
        {
            Bind(parent, root, arguments);
        }

        try
        {
            return Array.Exists(arguments, argument => argument.IsGenericParameter) ? type : type.MakeGenericType(arguments);
        }
        catch (ArgumentException)
        {
            // The root's arguments break a constraint of this case.
            return type;
        }
    }

    private static void Bind(Type open, Type closed, Type[] arguments)
    {
        if (open.IsGenericParameter)
        {
            arguments[open.GenericParameterPosition] = closed;
        }
        else if (open.IsArray && closed.IsArray)
        {
            Bind(open.GetElementType()!, closed.GetElementType()!, arguments);
        }
        else if (open.IsGenericType && closed.IsGenericType && open.GetGenericTypeDefinition() == closed.GetGenericTypeDefinition())
        {
            foreach (var (parameter, argument) in open.GetGenericArguments().Zip(closed.GetGenericArguments()))
            {
                Bind(parameter, argument, arguments);
            }
        }
    }
}
