using Microsoft.CodeAnalysis.Simplification;

namespace Ferp.Analyzers.CodeFixes;

/// <summary>Writes a LanguageExt collection's items as a chain of calls, each on the copy that the last one returned.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
internal sealed class KeepItemsFix() : ReplacingFix("Add the items with calls", "FERP009")
{
    protected override (SyntaxNode Old, SyntaxNode New)? Mend(SyntaxNode reported, Diagnostic diagnostic, SemanticModel model)
    {
        if (reported is not CollectionExpressionSyntax { Elements.Count: > 0 } items
            || model.GetTypeInfo(items).ConvertedType is not { Name: "Seq" or "Lst" or "Arr" or "Set" or "HashSet" } type)
        {
            return null;
        }

        var start = items.Elements[0] is SpreadElementSyntax { Expression: var first } && SymbolEqualityComparer.Default.Equals(model.GetTypeInfo(first).Type, type) ? first : null;
        var chain = start is null
            ? ParseExpression($"{type.ToMinimalDisplayString(model, items.SpanStart)}.Empty")
            : ParenthesizedExpression(start.WithoutTrivia()).WithAdditionalAnnotations(Simplifier.Annotation);
        foreach (var item in items.Elements.Skip(start is null ? 0 : 1))
        {
            chain = item is SpreadElementSyntax spread
                ? Call(chain, type.Name == "Seq" ? "Concat" : "AddRange", spread.Expression)
                : Call(chain, "Add", ((ExpressionElementSyntax)item).Expression);
        }
        return (items, chain);
    }
}
