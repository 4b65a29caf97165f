using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Checks the functions that must be pure because of where they are given, though their types do not show it.</summary>
internal sealed class PureCallbacksCheck(FerpSymbols ferp, MemberBodies bodies)
{
    public const string Listing = "list of subscriptions";

    public void CheckCall(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        var inMachine = call.ConfiguredMachine(context.ContainingSymbol) is not null;
        if (!inMachine && !ferp.Owns(call.TargetMethod))
            return;

        foreach (var argument in call.Arguments)
        {
            if (argument.Parameter?.OriginalDefinition.Type is not INamedTypeSymbol { DelegateInvokeMethod: { } function })
                continue;
            if (inMachine)
                Check(context, argument.Value, function.ReturnsVoid ? "machine's action" : "guard or selector", takesState: false);
            else if (ferp.Lists(function))
                Check(context, argument.Value, Listing, takesState: true);
            else if (call.TargetMethod.Name == "Update" && call.Instance?.Type.IsMachineContext() == true)
                Check(context, argument.Value, "machine's action", takesState: true);
            else if (call.TargetMethod.Name == "WithNow")
                Check(context, argument.Value, "action", takesState: false);
        }
    }

    public void CheckAssignment(OperationAnalysisContext context)
    {
        if (ferp.StateSubscribedBy(context.Operation) is not null)
            Check(context, ((IAssignmentOperation)context.Operation).Value, Listing, takesState: true);
    }

    private void Check(OperationAnalysisContext context, IOperation given, string subject, bool takesState)
    {
        var function = (given.Bare() as ILocalReferenceOperation)?.SoleDeclaration()?.Initializer?.Value ?? given;
        new PurityCheck(ferp, bodies, subject, context.ReportDiagnostic, context.CancellationToken).CheckGiven(function.Bare(), takesState);
    }
}
