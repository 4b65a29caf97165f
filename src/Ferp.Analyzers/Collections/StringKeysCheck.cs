using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds children in a <c>Map</c> whose keys LanguageExt orders by culture: strings, alone or in a tuple.</summary>
internal sealed class StringKeysCheck(FerpSymbols ferp)
{
    public void Check(OperationAnalysisContext context)
    {
        if (context.Operation is IInvocationOperation { TargetMethod: { Name: "Keyed", Parameters.Length: > 0 } method } && ferp.Owns(method)
            && method.Parameters[0].Type is INamedTypeSymbol { TypeArguments.Length: 2 } lens
            && lens.TypeArguments[1] is INamedTypeSymbol { Name: "Map" } map && ComparesText(map.TypeArguments[0]))
        {
            context.ReportDiagnostic(Diagnostic.Create(Rules.StringKeys, context.Operation.Syntax.GetLocation()));
        }
    }

    private static bool ComparesText(ITypeSymbol key) =>
        key.SpecialType == SpecialType.System_String
        || (key is INamedTypeSymbol named && named.FullName() is "System.ValueTuple" or "System.Tuple" && named.TypeArguments.Any(ComparesText));
}
