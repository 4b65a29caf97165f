using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>A Razor file's C# reaches the compiler as generated code, though a user wrote it.</summary>
internal static class Razor
{
    public static bool IsInRazor(this Location location) =>
        location.GetMappedLineSpan() is { HasMappedPath: true, Path: var path }
        && (path.EndsWith(".razor", StringComparison.OrdinalIgnoreCase) || path.EndsWith(".cshtml", StringComparison.OrdinalIgnoreCase));

    /// <summary>Runs a check on what users write, and on no other generated code.</summary>
    public static void OnWritten(this CompilationStartAnalysisContext start, Action<OperationAnalysisContext> check, params OperationKind[] kinds) =>
        start.RegisterOperationAction(
            at =>
            {
                if (!at.IsGeneratedCode || at.Operation.Syntax.GetLocation().IsInRazor())
                    check(at);
            },
            kinds);

    /// <summary>One generator cannot see another's output, so a record that is declared in Razor gets no lenses.</summary>
    public static void CheckLenses(SymbolAnalysisContext context)
    {
        if (context.Symbol.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass?.FullName() == "Ferp.Functional.LensesAttribute")
            ?.ApplicationSyntaxReference?.GetSyntax(context.CancellationToken).GetLocation() is { } at && at.IsInRazor())
        {
            context.ReportDiagnostic(Diagnostic.Create(Rules.NoLenses, at, context.Symbol.Name, "it is declared in a Razor file. Move it to a .cs file"));
        }
    }
}
