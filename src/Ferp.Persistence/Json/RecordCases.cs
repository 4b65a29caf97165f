using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Ferp.Persistence;

/// <summary>
/// The cases of an abstract record that lists none itself: the records that derive from it in its own assembly, under the names
/// that messages have. The serializer looks a stored <c>$type</c> up only among those. The shape is a stored format.
/// </summary>
internal sealed class RecordCases : JsonPolymorphismOptions
{
    /// <summary>Gives a contract its cases, if it is an abstract record's.</summary>
    /// <param name="contract">Any type's contract.</param>
    /// <param name="plain">The same options without this modifier, which can be asked about a case that holds its own base type.</param>
    public static void Attach(JsonTypeInfo contract, JsonSerializerOptions plain)
    {
        if (contract is not { Kind: JsonTypeInfoKind.Object, PolymorphismOptions: null } || !AreFoundFor(contract.Type))
        {
            return;
        }

        var (declared, cases) = (new DeclaredTypes([contract.Type], plain), new RecordCases());
        foreach (var type in DeclaredTypes.CasesOf(contract.Type, plain).Where(type => HasMembers(type, plain)))
        {
            cases.DerivedTypes.Add(new(type, declared.Of(type).Name));
        }

        contract.PolymorphismOptions = cases.DerivedTypes.Count > 0 ? cases : null;
    }

    /// <summary>Whether a value's own type is not among the cases that were found for the type that it is declared as.</summary>
    public static bool Lacks(Type declared, Type actual, JsonSerializerOptions options) =>
        AreFoundFor(declared) && HasMembers(declared, options) && options.GetTypeInfo(declared).PolymorphismOptions is null or RecordCases
        && options.GetTypeInfo(declared).PolymorphismOptions?.DerivedTypes.Any(each => each.DerivedType == actual) != true;

    /// <summary>Whether a type is an abstract record of the app's. An effect is work, and is stored only by the outbox.</summary>
    private static bool AreFoundFor(Type type) => type.IsAbstract && Array.Exists(type.GetMethods(), method => method.Name == "<Clone>$") && type.Assembly != typeof(Eff).Assembly;

    /// <summary>A case that cannot be written as an object with a <c>$type</c> is left out, so that it fails only a state that holds it.</summary>
    private static bool HasMembers(Type type, JsonSerializerOptions plain)
    {
        try
        {
            return plain.TryGetTypeInfo(type, out var contract) && contract.Kind is JsonTypeInfoKind.Object && contract.Properties.All(member => member.Name != "$type");
        }
        catch (Exception exception) when (exception is InvalidOperationException or NotSupportedException)
        {
            return false;
        }
    }
}
