using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds syntax that fills a collection by calling <c>Add</c>, where that returns a copy which the compiler throws away.</summary>
internal static class LostItemsCheck
{
    public static void Check(OperationAnalysisContext context)
    {
        var adds = context.Operation switch
        {
            ICollectionExpressionOperation items => !items.Elements.IsEmpty && items.ConstructMethod is not { IsStatic: true },
            IObjectOrCollectionInitializerOperation items => items.Initializers.Any(item => item is IInvocationOperation),
            _ => false,
        };
        if (adds && context.Operation.Type is { ContainingAssembly.Name: "LanguageExt.Core" } type
            && type.GetMembers("Add").OfType<IMethodSymbol>().Any(add => add.ReturnType.Is(type)))
        {
            context.ReportDiagnostic(Diagnostic.Create(Rules.LostItems, context.Operation.Syntax.GetLocation(), type.ShortName()));
        }
    }
}
