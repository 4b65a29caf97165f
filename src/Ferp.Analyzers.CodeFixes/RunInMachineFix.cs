namespace Ferp.Analyzers.CodeFixes;

/// <summary>Gives what an entry or an exit drops to the machine's context.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
internal sealed class RunInMachineFix() : ReplacingFix("Give it to the machine's Run", "FERP007")
{
    protected override (SyntaxNode Old, SyntaxNode New)? Mend(SyntaxNode reported, Diagnostic diagnostic, SemanticModel model) =>
        reported is ExpressionSyntax dropped and not ConditionalAccessExpressionSyntax && diagnostic.Properties.TryGetValue("Context", out var context)
            ? (dropped, Call(
                IdentifierName(SyntaxFacts.GetKeywordKind(context!) == SyntaxKind.None ? Identifier(context!) : VerbatimIdentifier(default, context!, context!, default)),
                "Run",
                diagnostic.Properties["Dropped"] == "action" ? Effect("Act", dropped) : dropped))
            : null;
}
