using LanguageExt;

namespace Ferp.Functional;

/// <summary>One case of a choice, such as an <c>Either</c>'s <c>Left</c>.</summary>
/// <param name="Name">What the case is called.</param>
/// <param name="Test">The property that is true for it, or null for the case that is left when the others are ruled out.</param>
/// <param name="Field">The field that holds its content, if it has any.</param>
internal sealed record ChoiceCase(string Name, string? Test, string? Field);

/// <summary>The list of LanguageExt's collections and choices, by their names without type arguments. Its other types are read as records.</summary>
internal static class LanguageExtTypes
{
    public static bool Owns(Type type) => type.Assembly == typeof(Unit).Assembly && !type.IsArray;

    public static Form FormOf(string name) => name switch
    {
        "Option" or "OptionUnsafe" => Form.Optional,
        "Seq" or "Lst" or "Arr" or "Que" or "Stck" or "Compositions" or "SpanArray" or "AtomSeq" or "AtomQue" => Form.Sequence,
        "Set" or "HashSet" => Form.Set,
        "Map" or "BiMap" or "HashMap" or "TrackingHashMap" or "AtomHashMap" or "VersionHashMap" => Form.Map,
        _ => Form.Record,
    };

    public static bool IsMutable(string name) => name is "SpanArray" or "AtomSeq" or "AtomQue" or "AtomHashMap" or "VersionHashMap";

    /// <summary>The cases in the order in which to test for them, since the other tests throw for a value that was never set.</summary>
    public static ChoiceCase[] CasesOf(string name) => name switch
    {
        "Option" or "OptionUnsafe" => [new("Some", "IsSome", "Value"), new("None", null, null)],
        "Either" or "EitherUnsafe" => [Bottom, new("Left", "IsLeft", "left"), new("Right", null, "right")],
        "Fin" => [Bottom, new("Fail", "IsFail", "error"), new("Succ", null, "value")],
        "Validation" => [new("Fail", "IsFail", "fail"), new("Success", null, "success")],
        "Result" or "OptionalResult" => [Bottom, new("Fail", "IsFaulted", "exception"), new("Success", null, "Value")],
        _ => [],
    };

    private static ChoiceCase Bottom => new("Bottom", "IsBottom", null);
}
