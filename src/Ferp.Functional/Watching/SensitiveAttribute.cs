namespace Ferp.Functional;

/// <summary>
/// Keeps a value out of the inspector and its recordings. It goes on a property, a field, a record's parameter or a whole
/// type. On a request's type it also covers the result.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter
    | AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Enum)]
public sealed class SensitiveAttribute : Attribute;
