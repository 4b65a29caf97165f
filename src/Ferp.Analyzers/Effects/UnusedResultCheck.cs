using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Checks an <c>Fx&lt;T&gt;</c> where it becomes a plain effect, since from there only the store can take its value.</summary>
internal sealed class UnusedResultCheck(FerpSymbols ferp)
{
    private const int MaxNesting = 4;

    public void Check(OperationAnalysisContext context)
    {
        var conversion = (IConversionOperation)context.Operation;
        if (conversion.Type?.Name != "Eff" || !ferp.IsEffect(conversion.Type) || ferp.ValueOf(conversion.Operand.Type) is not { } result || conversion.Operand is IConversionOperation)
            return;
        for (var depth = 0; depth < MaxNesting && ferp.ValueOf(result) is { } inner; depth++)
            result = inner;

        var at = conversion.Operand.Syntax.GetLocation();
        var name = result.ShortName();
        if (result.IsTask() && !ferp.HoldsWork(result))
            context.ReportDiagnostic(Diagnostic.Create(Rules.UnawaitedTask, at, name));
        else if (HoldsTaskOfWork(result))
            context.ReportDiagnostic(Diagnostic.Create(Rules.UnusedResult, at, $"a {name}, which nothing awaits", "In place of an async function in Map or Match, use Bind with Effects.Call"));
        else if (result.TypeKind == TypeKind.Delegate && !result.IsOpen() && ferp.StateOfAction(result) is null)
            context.ReportDiagnostic(Diagnostic.Create(Rules.UnusedResult, at, $"a {name}, which nothing calls", "Call it, and end with the action or the effect that it gives"));
        else if (ferp.IsState(ferp.StateIn(result)))
            context.ReportDiagnostic(Diagnostic.Create(Rules.UnusedResult, at, $"a {name}, whose state is lost", "End with the action itself, and the store applies it"));
    }

    // The store opens what Effects.All gives, and finds the tasks there.
    private bool HoldsTaskOfWork(ITypeSymbol result) =>
        result.IsTask() ? ferp.HoldsWork(result) : result is INamedTypeSymbol many and ({ IsTupleType: true } or { Name: "Seq" }) && many.TypeArguments.Any(HoldsTaskOfWork);
}
