using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds an effect that nothing can run.</summary>
internal sealed class DroppedEffectCheck(FerpSymbols ferp, MemberBodies bodies)
{
    public void CheckStatement(OperationAnalysisContext context)
    {
        var statement = (IExpressionStatementOperation)context.Operation;
        var value = ((statement.Operation as IConditionalAccessOperation)?.WhenNotNull ?? statement.Operation).Bare();
        if (value is not (IInvocationOperation or IObjectCreationOperation) || !HoldsEffect(value.Type) || MayBeMeantToThrow(statement))
            return;

        // Outside an action, a method that returns an effect may be called for something else that it does.
        var inAction = statement.Functions(context.ContainingSymbol).Any(function => ferp.StateOf(function) is not null);
        if (OnlyBuilds(value) || (inAction && value is IInvocationOperation call && IsDeclaredToHoldEffect(call.TargetMethod)))
            context.ReportDiagnostic(Diagnostic.Create(Rules.DroppedEffect, statement.Operation.Syntax.GetLocation()));
    }

    /// <summary>Reports an action's local that is given an effect and never read.</summary>
    public void CheckLocals(IOperation body, Action<Diagnostic> report)
    {
        foreach (var operation in body.Own())
        {
            var local = operation switch
            {
                IVariableDeclaratorOperation { Initializer: not null } declared => declared.Symbol,
                ILocalReferenceOperation { IsDeclaration: true, Parent: ITupleOperation or IDeclarationExpressionOperation { Parent: ITupleOperation } } part => part.Local,
                _ => null,
            };
            if (local is not null && ferp.IsEffect(local.Type) && !local.Name.StartsWith("_", StringComparison.Ordinal)
                && !body.Descendants().Any(use => use is ILocalReferenceOperation { IsDeclaration: false } read && read.Local.Is(local)))
            {
                report(Diagnostic.Create(Rules.DroppedEffect, local.Locations[0]));
            }
        }
    }

    private bool HoldsEffect(ITypeSymbol? type) => ferp.IsEffect(type) || ferp.StateIn(type) is not null;

    // Pop on a stack of effects, or an assertion that returns its argument, builds nothing.
    private bool IsDeclaredToHoldEffect(IMethodSymbol method) => method.MethodKind == MethodKind.DelegateInvoke || HoldsEffect(method.OriginalDefinition.ReturnType);

    private bool OnlyBuilds(IOperation value) =>
        (value is not IInvocationOperation call || bodies.CodeOf(call.TargetMethod) is not IBlockOperation { Operations.Length: > 1 })
        && bodies.Origin(value, _ => false) switch
        {
            IInvocationOperation origin => ferp.Owns(origin.TargetMethod),
            var origin => origin is IObjectCreationOperation,
        };

    /// <summary>A test builds an effect to see it throw, in a lambda that it hands to an assertion or keeps as an <c>Action</c>.</summary>
    private static bool MayBeMeantToThrow(IOperation statement) =>
        statement.Ancestors().OfType<IAnonymousFunctionOperation>().FirstOrDefault() is { } lambda
        && (lambda.Receiver()?.TargetMethod is { } method
            ? method.Name.Contains("Throw") || method.Name is "Exception" or "Invoking" || method.ContainingType.Name == "Assert"
                || (lambda.Syntax is LambdaExpressionSyntax { Block: null } && lambda.Symbol.Parameters.IsEmpty)
            : lambda.Symbol is { ReturnsVoid: true, Parameters.IsEmpty: true });
}
