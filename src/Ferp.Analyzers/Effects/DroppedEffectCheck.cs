using System.Collections.Immutable;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds an effect, an action or a subscription that nothing can run.</summary>
internal sealed class DroppedEffectCheck(FerpSymbols ferp, MemberBodies bodies)
{
    public void CheckStatement(OperationAnalysisContext context)
    {
        var statement = (IExpressionStatementOperation)context.Operation;
        var value = ((statement.Operation as IConditionalAccessOperation)?.WhenNotNull ?? statement.Operation).Bare();
        if (value is not (IInvocationOperation or IObjectCreationOperation) || !HoldsEffect(value.Type))
            return;

        var machine = statement.Ancestors().OfType<IAnonymousFunctionOperation>().FirstOrDefault()?.MachineContextFor(context.ContainingSymbol);
        if (machine is null && MayBeMeantToThrow(statement))
            return;

        // Outside an action, a method that returns an effect may be called for something else that it does.
        var inAction = machine is not null || statement.Functions(context.ContainingSymbol).Any(function => ferp.StateOf(function) is not null);
        if (inAction ? OnlyBuilds(value) || (value is IInvocationOperation call && IsDeclaredToHoldEffect(call.TargetMethod) && (machine is null || !MayRun(call)))
            : OnlyBuilds(value) && statement.Parent?.Parent is not ITryOperation { Catches.IsEmpty: false })
        {
            context.ReportDiagnostic(Dropped(statement.Operation.Syntax.GetLocation(), value.Type, machine));
        }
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
                report(Dropped(local.Locations[0], local.Type, machine: null));
            }
        }
    }

    private Diagnostic Dropped(Location at, ITypeSymbol? type, IParameterSymbol? machine)
    {
        var (what, mend) =
            ferp.StateOfAction(type) is not null ? ("action", machine is null ? "Dispatch it, or return it in Effects.Act" : "Give it to the machine's Run in Effects.Act")
            : ferp.IsSub(type) ? ("subscription", "Return it from Subscribe")
            : ("effect", machine is null ? "Return it from the action, in Effects.Batch if there are several" : "Give it to the machine's Run");

        // The code fix wraps the statement in a call on this parameter.
        var fix = machine is { IsDiscard: false } && (what == "action" || ferp.IsEffect(type))
            ? ImmutableDictionary<string, string?>.Empty.Add("Context", machine.Name).Add("Dropped", what)
            : null;
        return Diagnostic.Create(Rules.DroppedEffect, at, fix, what, mend);
    }

    private bool HoldsEffect(ITypeSymbol? type) => ferp.IsEffect(type) || ferp.IsSub(type) || (ferp.StateInResult(type) ?? ferp.StateOfAction(type)) is not null;

    // In a machine, a helper that can reach the context may run the effect that it returns.
    private bool MayRun(IInvocationOperation call) =>
        call.Arguments.Any(argument => argument.Parameter?.Type.IsMachineContext() == true)
        || bodies.CodeOf(call.TargetMethod)?.Descendants().Any(inner => inner.Type.IsMachineContext()) == true;

    // Pop on a stack of effects, or an assertion that returns its argument, builds nothing.
    private bool IsDeclaredToHoldEffect(IMethodSymbol method) => method.MethodKind == MethodKind.DelegateInvoke || HoldsEffect(method.OriginalDefinition.ReturnType);

    private bool OnlyBuilds(IOperation value) =>
        (value is not IInvocationOperation call || bodies.CodeOf(call.TargetMethod) is not IBlockOperation { Operations.Length: > 1 })
        && bodies.Origin(value, _ => false) switch
        {
            IInvocationOperation origin => ferp.Owns(origin.TargetMethod),
            var origin => origin is IObjectCreationOperation or IAnonymousFunctionOperation,
        };

    /// <summary>A test builds an effect to see it throw, in a lambda that it hands to an assertion or keeps as an <c>Action</c>.</summary>
    private static bool MayBeMeantToThrow(IOperation statement) =>
        statement.Ancestors().OfType<IAnonymousFunctionOperation>().FirstOrDefault() is { } lambda
        && (lambda.Receiver()?.TargetMethod is { } method
            ? method.Name.Contains("Throw") || method.Name is "Exception" or "Invoking" || method.ContainingType.Name == "Assert"
                || (lambda.Syntax is LambdaExpressionSyntax { Block: null } && lambda.Symbol.Parameters.IsEmpty && method.ContainingType.Name != "EventCallbackFactory")
            : lambda.Symbol is { ReturnsVoid: true, Parameters.IsEmpty: true });
}
