namespace Ferp.Analyzers;

internal static class Symbols
{
    public static bool Is(this ISymbol? symbol, ISymbol? other) => SymbolEqualityComparer.Default.Equals(symbol, other);

    public static IEnumerable<ITypeSymbol> SelfAndBases(this ITypeSymbol? type)
    {
        for (; type is not null; type = type.BaseType)
            yield return type;
    }

    /// <summary>The member of a type that a lambda or a local function is written in.</summary>
    public static ISymbol Member(this ISymbol symbol) => symbol.ContainingSymbol is null or ITypeSymbol ? symbol : symbol.ContainingSymbol.Member();

    /// <summary>The namespace and the name, with no type arguments.</summary>
    public static string FullName(this ISymbol symbol) =>
        symbol.ContainingNamespace is { IsGlobalNamespace: false } space ? $"{space.FullName()}.{symbol.Name}" : symbol.Name;

    public static string ShortName(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.MinimallyQualifiedFormat);

    /// <summary>A member as a message shows it.</summary>
    public static string Label(this ISymbol member) => member switch
    {
        IMethodSymbol { MethodKind: MethodKind.Constructor } => $"new {member.ContainingType.Name}",
        IMethodSymbol { MethodKind: MethodKind.LocalFunction } => member.Name,
        IMethodSymbol { AssociatedSymbol: { } property } => property.Label(),
        _ => $"{member.ContainingType?.Name}.{member.Name}",
    };

    /// <summary>The type itself, then its element type or its type arguments, at any depth.</summary>
    public static IEnumerable<ITypeSymbol> Parts(this ITypeSymbol type) => type switch
    {
        IArrayTypeSymbol array => array.ElementType.Parts().Prepend(type),
        INamedTypeSymbol named => named.TypeArguments.SelectMany(Parts).Prepend(type),
        _ => [type],
    };

    public static bool Mentions(this ITypeSymbol type, Func<ITypeSymbol, bool> test) => type.Parts().Any(test);

    /// <summary>Whether a type is a type parameter, or is not known, or is made from one that is.</summary>
    public static bool IsOpen(this ITypeSymbol type) => type.Mentions(part => part.TypeKind is TypeKind.TypeParameter or TypeKind.Error);

    public static bool IsTask(this ITypeSymbol type) => type.FullName() is "System.Threading.Tasks.Task" or "System.Threading.Tasks.ValueTask";

    public static bool HasAttribute(this ISymbol symbol, string name) => symbol.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == name);

    /// <summary>Whether a property hands out what it holds, where a computed one may hand out a copy.</summary>
    public static bool IsStored(this IPropertySymbol property) =>
        property.DeclaringSyntaxReferences.IsEmpty
            ? property.IsIndexer || property.GetMethod?.HasAttribute("CompilerGeneratedAttribute") == true
            : property.ContainingType.GetMembers().OfType<IFieldSymbol>().Any(field => field.AssociatedSymbol.Is(property));
}
