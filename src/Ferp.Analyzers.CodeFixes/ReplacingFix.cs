using System.Collections.Immutable;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.Simplification;

namespace Ferp.Analyzers.CodeFixes;

/// <summary>A fix that replaces one node, and is offered only where it can.</summary>
internal abstract class ReplacingFix(string title, params string[] rules) : CodeFixProvider
{
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; } = ImmutableArray.Create(rules);

    public sealed override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        if (await context.Document.GetSemanticModelAsync(context.CancellationToken).ConfigureAwait(false) is not { } model)
            return;

        var root = await model.SyntaxTree.GetRootAsync(context.CancellationToken).ConfigureAwait(false);
        foreach (var diagnostic in context.Diagnostics)
        {
            if (Mend(root.FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true), diagnostic, model) is var (old, mended))
            {
                context.RegisterCodeFix(
                    CodeAction.Create(title, _ => Task.FromResult(context.Document.WithSyntaxRoot(root.ReplaceNode(old, mended.WithTriviaFrom(old)))), title),
                    diagnostic);
            }
        }
    }

    protected abstract (SyntaxNode Old, SyntaxNode New)? Mend(SyntaxNode reported, Diagnostic diagnostic, SemanticModel model);

    /// <summary>A call of one of <c>Effects</c>' methods, written as shortly as the file's usings allow.</summary>
    protected static InvocationExpressionSyntax Effect(string method, ExpressionSyntax argument) =>
        Call(ParseExpression("global::Ferp.Functional.Effects").WithAdditionalAnnotations(Simplifier.Annotation), method, argument);

    protected static InvocationExpressionSyntax Call(ExpressionSyntax target, string method, ExpressionSyntax argument) => InvocationExpression(
        MemberAccessExpression(SyntaxKind.SimpleMemberAccessExpression, target, IdentifierName(method)),
        ArgumentList(SingletonSeparatedList(Argument(argument.WithoutTrivia()))));

    /// <summary>A name for a new token that hides nothing in the code that it will be in scope for.</summary>
    protected static string TokenName(SyntaxNode scope) =>
        Enumerable.Range(1, int.MaxValue - 1).Select(n => n == 1 ? "cancel" : $"cancel{n}").First(name => scope.DescendantTokens().All(token => token.ValueText != name));
}
