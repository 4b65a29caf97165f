namespace Ferp.Analyzers.CodeFixes;

/// <summary>Gives <c>Effects.Defer</c> a function that starts a task, in place of the started task.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
internal sealed class DeferTaskFix() : ReplacingFix("Start the task when the effect runs", "FERP004")
{
    protected override (SyntaxNode Old, SyntaxNode New)? Mend(SyntaxNode reported, Diagnostic diagnostic, SemanticModel model) =>
        reported is InvocationExpressionSyntax { Parent: ArgumentSyntax { Parent.Parent: InvocationExpressionSyntax taker } } started
        && model.GetSymbolInfo(taker).Symbol is IMethodSymbol { Name: "Defer", ContainingType.Name: "Effects", ContainingAssembly.Name: "Ferp.Functional" }
        && model.GetTypeInfo(started).ConvertedType?.Name == "Task"
            ? (started, ParenthesizedLambdaExpression(started.WithoutTrivia()))
            : null;
}
