namespace Ferp.Analyzers.CodeFixes;

/// <summary>Turns <c>Map(async x => body)</c> into <c>Bind(x => Effects.Call(async cancel => body))</c>.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
internal sealed class AwaitInEffectFix() : ReplacingFix("Await it with Bind and Effects.Call", "FERP014", "FERP015")
{
    protected override (SyntaxNode Old, SyntaxNode New)? Mend(SyntaxNode reported, Diagnostic diagnostic, SemanticModel model)
    {
        if (reported is not InvocationExpressionSyntax
            {
                Expression: MemberAccessExpressionSyntax { Name: IdentifierNameSyntax { Identifier.ValueText: "Map" or "Select" } name },
                ArgumentList.Arguments: { Count: 1 } arguments,
            } map
            || arguments[0] is not { NameColon: null, Expression: LambdaExpressionSyntax lambda and not ParenthesizedLambdaExpressionSyntax { ReturnType: not null } }
            || model.GetSymbolInfo(lambda).Symbol is not IMethodSymbol { IsAsync: true, ReturnType: INamedTypeSymbol { Name: "Task", Arity: 1 } })
        {
            return null;
        }

        var work = SimpleLambdaExpression(Parameter(Identifier(TokenName(lambda))), lambda.Body.WithoutTrailingTrivia())
            .WithArrowToken(lambda.ArrowToken.WithLeadingTrivia(Space)).WithAsyncKeyword(Token(default, SyntaxKind.AsyncKeyword, TriviaList(Space)));
        var next = lambda.WithAsyncKeyword(default).WithArrowToken(lambda.ArrowToken.WithTrailingTrivia(Space)).WithBody(Effect("Call", work));
        return (map, map.ReplaceNodes<InvocationExpressionSyntax, SyntaxNode>([name, lambda], (old, _) => (old == name ? IdentifierName("Bind") : (SyntaxNode)next).WithTriviaFrom(old)));
    }
}
