using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds a subscription that will not equal itself when it is next listed. One made once, or from things that are, is fine.</summary>
internal sealed class SubscriptionCheck(FerpSymbols ferp, MemberBodies bodies)
{
    public void Check(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        if (call.TargetMethod is not { ContainingType.Name: "Subscriptions" or "Sub", Name: "Of" or "From" or "FromEvent" or "Job" or "WithKey" } method
            || !ferp.Owns(method) || !call.Functions(context.ContainingSymbol).Any(ferp.Lists))
        {
            return;
        }

        // The function given to For runs only when its slice changes, and a restart is then what was asked for.
        if (call.Ancestors().Any(outer => outer is IAnonymousFunctionOperation && outer.Receiver()?.TargetMethod is { Name: "For" } host && ferp.Owns(host)))
            return;

        var identity = new UnequalValueFinder(ferp, bodies);
        foreach (var argument in call.Arguments)
        {
            var at = argument.Value.Syntax.GetLocation();
            if (method.Name == "Of" && argument.Parameter?.Ordinal == 0)
            {
                if (identity.Captured(argument.Value) is { } variable)
                    context.ReportDiagnostic(Diagnostic.Create(Rules.CapturingSource, at, variable));
            }
            else if ((argument.Parameter?.Ordinal == 0 || method.Name == "Of") && identity.Unequal(argument.Value) is { } type)
            {
                context.ReportDiagnostic(Diagnostic.Create(Rules.UnequalArgument, at, type));
            }
        }
    }
}
