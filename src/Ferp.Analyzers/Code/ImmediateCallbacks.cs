namespace Ferp.Analyzers;

/// <summary>Tells a function that is part of a computation on data from one that is kept for later, such as a thunk.</summary>
internal static class ImmediateCallbacks
{
    /// <summary>Whether a lambda or a method group is handed to LINQ, to a collection, or to one of LanguageExt's data types.</summary>
    public static bool RunsInPlace(this IOperation function)
    {
        // A parameter of type T, as in Add, stores a function and does not call it.
        if (function.Receiver() is not { TargetMethod: var method } call
            || function.Ancestors().OfType<IArgumentOperation>().First().Parameter?.OriginalDefinition.Type.TypeKind != TypeKind.Delegate
            || IsReadLater(call))
        {
            return false;
        }

        return method.ContainingAssembly?.Name == "LanguageExt.Core"
            ? IsData(call.Instance?.Type ?? call.Arguments[0].Value.Bare().Type) && !IsComputation(method.OriginalDefinition.ReturnType)
            : method.ContainingType?.FullName() is "System.Linq.Enumerable" or "System.Array" or "System.Collections.Generic.List";
    }

    /// <summary>Whether a call is part of a lazy sequence that is kept in a local and read only by other functions.</summary>
    private static bool IsReadLater(IInvocationOperation call) =>
        IsLazy(call.Type)
        && call.Ancestors().OfType<IVariableDeclaratorOperation>().FirstOrDefault()?.Symbol is { } local && IsLazy(local.Type)
        && call.Root().Descendants().Where(use => use.Variable().Is(local))
            .All(use => use.Ancestors().Select(Operations.AsFunction).FirstOrDefault(function => function is not null) is { } reader && !reader.Is(local.ContainingSymbol));

    private static bool IsLazy(ITypeSymbol? type) => type?.Name is "IEnumerable" or "IOrderedEnumerable" or "Seq";

    private static bool IsData(ITypeSymbol? type) =>
        type is IArrayTypeSymbol
        || type?.Name is "Seq" or "Lst" or "Arr" or "Set" or "HashSet" or "Que" or "Stck" or "Map" or "HashMap"
            or "Option" or "Either" or "Fin" or "Validation" or "Lens" or "IEnumerable" or "List";

    private static bool IsComputation(ITypeSymbol type) =>
        type.TypeKind == TypeKind.Delegate || type.Name is "Eff" or "Aff" or "Task" or "ValueTask" or "OptionAsync" or "EitherAsync";
}
