using Microsoft.CodeAnalysis.CSharp;

namespace Ferp.Analyzers;

/// <summary>Says what a type test on a boxed value can give. No numeric or user-defined conversion applies to one.</summary>
internal static class RuntimeTypes
{
    /// <summary>A value as it was before it was boxed, or cast to a base.</summary>
    public static IOperation Unboxed(this IOperation value) =>
        value is IConversionOperation cast && cast.GetConversion() is { IsImplicit: true } kind && (kind.IsBoxing || kind.IsReference || kind.IsIdentity)
            ? cast.Operand.Unboxed()
            : value;

    public static bool MayBe(this Compilation compilation, IOperation value, ITypeSymbol wanted) =>
        value.Unboxed() is not { Type: { } type } known || compilation.MayBe(type, wanted, isExact: known is IObjectCreationOperation);

    public static bool MayBe(this Compilation compilation, ITypeSymbol type, ITypeSymbol wanted, bool isExact = false)
    {
        if (type.IsOpen() || wanted.IsOpen() || type.TypeKind == TypeKind.Dynamic)
            return true;
        var kind = compilation.ClassifyConversion(NotNull(type), NotNull(wanted));
        return (kind.IsIdentity || kind.IsReference || kind.IsBoxing || kind.IsUnboxing) && (kind.IsImplicit || !isExact);
    }

    private static ITypeSymbol NotNull(ITypeSymbol type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable ? nullable.TypeArguments[0] : type;
}
