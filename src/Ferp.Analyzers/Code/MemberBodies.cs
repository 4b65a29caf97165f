using System.Collections.Concurrent;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ferp.Analyzers;

/// <summary>Finds the code of the members that are declared in the project being compiled.</summary>
internal sealed class MemberBodies(Compilation compilation)
{
    private const int MaxHops = 8;

    private readonly ConcurrentDictionary<SyntaxTree, SemanticModel> _models = new();
    private readonly ConcurrentDictionary<ISymbol, IOperation?> _code = new(SymbolEqualityComparer.Default);

    /// <summary>A method's body, or a field's or a property's initializer. Null when it is not in this project.</summary>
    public IOperation? CodeOf(ISymbol? member) =>
        member is null || member.DeclaringSyntaxReferences.IsEmpty ? null : _code.GetOrAdd(member.OriginalDefinition, Find);

    /// <summary>
    /// The expression that makes a value, seen through helpers with one <c>return</c> and locals that are assigned once.
    /// A local outside a helper is followed only if <paramref name="follow"/> accepts it.
    /// </summary>
    public IOperation Origin(IOperation value, Func<ILocalSymbol, bool>? follow = null)
    {
        HashSet<ISymbol> helpers = new(SymbolEqualityComparer.Default);
        for (var hop = 0; hop < MaxHops; hop++)
        {
            value = value.Bare();
            var helper = (value as IInvocationOperation)?.TargetMethod ?? (value as IPropertyReferenceOperation)?.Property.GetMethod;
            if (value is ILocalReferenceOperation local
                && (follow is null || follow(local.Local) || helpers.Contains(local.Local.ContainingSymbol))
                && local.SoleDeclaration()?.Initializer is { } initializer)
            {
                value = initializer.Value;
            }
            else if (helper is { IsAsync: false, IsVirtual: false } && !IsIterator(helper) && CodeOf(helper)?.Returns().ToList() is { Count: 1 } returned)
            {
                helpers.Add(helper.OriginalDefinition);
                value = returned[0];
            }
            else
            {
                break;
            }
        }
        return value.Bare();
    }

    /// <summary>What a function may return, or yield. Nothing when its code is elsewhere, or may be overridden.</summary>
    public IEnumerable<IOperation> ReturnsOf(IMethodSymbol? function) => function is { IsVirtual: false } ? CodeOf(function)?.Returns() ?? [] : [];

    public bool IsIterator(IMethodSymbol method) => CodeOf(method)?.Own().Any(operation => operation.Kind == OperationKind.YieldReturn) == true;

#pragma warning disable RS1030 // A helper may be in any file. The alternative, reporting at the compilation's end, shows nothing while typing.
    public SemanticModel ModelOf(SyntaxTree tree) => _models.GetOrAdd(tree, _ => compilation.GetSemanticModel(tree));
#pragma warning restore RS1030

    private IOperation? Find(ISymbol member)
    {
        member = (member as IMethodSymbol)?.PartialImplementationPart ?? member;
        var declaration = member.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
        SyntaxNode? code = declaration switch
        {
            BaseMethodDeclarationSyntax method => (SyntaxNode?)method.Body ?? method.ExpressionBody,
            LocalFunctionStatementSyntax function => (SyntaxNode?)function.Body ?? function.ExpressionBody,
            AccessorDeclarationSyntax accessor => (SyntaxNode?)accessor.Body ?? accessor.ExpressionBody,
            ArrowExpressionClauseSyntax getter => getter,
            PropertyDeclarationSyntax property => property.Initializer,
            VariableDeclaratorSyntax field => field.Initializer,
            _ => null,
        };

        // In an editor, a referenced project's symbols have syntax too, which belongs to another compilation.
        if (code is null || !compilation.ContainsSyntaxTree(code.SyntaxTree))
            return null;
        return ModelOf(code.SyntaxTree).GetOperation(code);
    }
}
