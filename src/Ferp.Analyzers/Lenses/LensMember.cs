namespace Ferp.Analyzers;

/// <summary>A property or a field that a record can read, and set by <c>with</c>.</summary>
internal sealed class LensMember(ISymbol symbol, ITypeSymbol type, Accessibility access)
{
    public const string OpenHolder = "Lenses";

    public ISymbol Symbol => symbol;

    public ITypeSymbol Type => type;

    /// <summary>Who can both read and set it: everyone, the assembly, or only the record.</summary>
    public Accessibility Access => access;

    /// <summary>The class that holds the lens. A record cannot see the private members of a class inside it, so private lenses get a private class.</summary>
    public string Holder => access == Accessibility.Private ? "PrivateLenses" : OpenHolder;

    /// <summary>A record's members, then those that it inherits and does not hide.</summary>
    public static List<LensMember> Of(INamedTypeSymbol record, Compilation compilation)
    {
        HashSet<string> names = [];
        List<LensMember> found = [];
        foreach (var member in record.SelfAndBases().SelectMany(type => type.GetMembers()))
        {
            if (!member.CanBeReferencedByName || !compilation.IsSymbolAccessibleWithin(member, record) || !names.Add(member.Name) || member.IsStatic)
                continue;

            var (type, parts) = member switch
            {
                IPropertySymbol property => (property.Type, [Accessor(property, each => each.GetMethod), Accessor(property, each => each.SetMethod)]),
                IFieldSymbol { IsReadOnly: false, DeclaredAccessibility: not Accessibility.Private } field => (field.Type, [field]),
                _ => default((ITypeSymbol? Type, ISymbol?[] Parts)),
            };
            if (type is not null && CanBeTypeArgument(type) && parts.All(part => part is not null && compilation.IsSymbolAccessibleWithin(part, record)))
                found.Add(new(member, type, parts.Min(part => Reach(part!, compilation))));
        }
        return found;
    }

    // An override may declare one accessor and inherit the other.
    private static IMethodSymbol? Accessor(IPropertySymbol? property, Func<IPropertySymbol, IMethodSymbol?> pick) =>
        property is null ? null : pick(property) ?? Accessor(property.OverriddenProperty, pick);

    private static Accessibility Reach(ISymbol part, Compilation compilation) => part.DeclaredAccessibility switch
    {
        Accessibility.Public => Accessibility.Public,
        Accessibility.Internal or Accessibility.ProtectedOrInternal when part.ContainingAssembly.GivesAccessTo(compilation.Assembly) => Accessibility.Internal,
        _ => Accessibility.Private,
    };

    private static bool CanBeTypeArgument(ITypeSymbol type) =>
        !type.Mentions(part => part is { IsRefLikeType: true } or ITypeParameterSymbol { AllowsRefLikeType: true }
            or { TypeKind: TypeKind.Error or TypeKind.Pointer or TypeKind.FunctionPointer });
}
