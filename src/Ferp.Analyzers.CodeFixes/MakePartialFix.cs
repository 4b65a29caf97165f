namespace Ferp.Analyzers.CodeFixes;

/// <summary>Declares a record with lenses as partial, and each type around it.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
internal sealed class MakePartialFix() : ReplacingFix("Declare as partial", "FERP011")
{
    protected override (SyntaxNode Old, SyntaxNode New)? Mend(SyntaxNode reported, Diagnostic diagnostic, SemanticModel model)
    {
        var whole = reported.AncestorsAndSelf().OfType<TypeDeclarationSyntax>().Where(type => !type.Modifiers.Any(SyntaxKind.PartialKeyword)).ToList();
        return whole.LastOrDefault() is { } outermost ? (outermost, outermost.ReplaceNodes(whole, (_, type) => Partial(type))) : null;
    }

    private static TypeDeclarationSyntax Partial(TypeDeclarationSyntax type) => type
        .WithKeyword(type.Keyword.WithLeadingTrivia())
        .WithModifiers(type.Modifiers.Add(Token(type.Keyword.LeadingTrivia, SyntaxKind.PartialKeyword, TriviaList(Space))));
}
