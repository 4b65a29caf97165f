using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds a machine's context in a function that an effect or a subscription calls, which is never during the firing.</summary>
internal sealed class LateContextCheck(FerpSymbols ferp)
{
    public void Check(OperationAnalysisContext context)
    {
        if (context.Operation is not IParameterReferenceOperation { Parameter: var machine, Parent: IInvocationOperation or IPropertyReferenceOperation } use
            || !machine.Type.IsMachineContext() || use.Ancestors().Any(outer => outer is INameOfOperation))
        {
            return;
        }

        var lambdas = use.Ancestors().OfType<IAnonymousFunctionOperation>().TakeWhile(lambda => !lambda.Symbol.Is(machine.ContainingSymbol));
        if (lambdas.Any(lambda => lambda.Receiver()?.TargetMethod is { } taker && ferp.Owns(taker) && RunsLater(taker)))
            context.ReportDiagnostic(Diagnostic.Create(Rules.LateContext, use.Parent!.Syntax.GetLocation(), machine.Name));
    }

    private bool RunsLater(IMethodSymbol taker) => ferp.IsEffect(taker.ReturnType) || ferp.IsSub(taker.ReturnType) || taker.Name == "While";
}
