using System.Collections.Immutable;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Runs every check. A check warns of what it can see to be wrong, and stays silent when it cannot tell.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
internal sealed class FerpAnalyzer : DiagnosticAnalyzer
{
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = ImmutableArray.Create(
        Rules.Unrepeatable, Rules.InputOutput, Rules.Mutation, Rules.StartedTask,
        Rules.CapturingSource, Rules.UnequalArgument, Rules.DroppedEffect, Rules.WrongState, Rules.LostItems, Rules.StringKeys);

    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationStartAction(Start);
    }

    private static void Start(CompilationStartAnalysisContext start)
    {
        if (start.Compilation.GetTypeByMetadataName("Ferp.Functional.Eff") is not { } effect)
            return;

        var ferp = new FerpSymbols(effect);
        var bodies = new MemberBodies(start.Compilation);
        var wrongState = new WrongStateCheck(ferp, bodies, start.Compilation);
        var dropped = new DroppedEffectCheck(ferp, bodies);
        var subscriptions = new SubscriptionCheck(ferp, bodies);

        void CheckFunction(IMethodSymbol function, IOperation? body, Action<Diagnostic> report, CancellationToken cancel)
        {
            if (body is null || ferp.StateOf(function) is not { } state)
                return;
            new PurityCheck(ferp, bodies, report, cancel).Check(function, state, body);
            wrongState.CheckAction(function, state, body, report);
            dropped.CheckLocals(body, report);
        }

        start.RegisterOperationBlockAction(block =>
        {
            if (block.OwningSymbol is IMethodSymbol method)
                CheckFunction(method, block.OperationBlocks.FirstOrDefault(part => part is IBlockOperation), block.ReportDiagnostic, block.CancellationToken);
        });
        start.RegisterOperationAction(
            at => CheckFunction(at.Operation.AsFunction()!, at.Operation.FunctionBody(), at.ReportDiagnostic, at.CancellationToken),
            OperationKind.AnonymousFunction, OperationKind.LocalFunction);
        start.RegisterOperationAction(
            at =>
            {
                if (at.Operation is IInvocationOperation { TargetMethod: { Name: "WithNow" } method, Arguments: { Length: 1 } arguments } && ferp.Owns(method))
                    new PurityCheck(ferp, bodies, at.ReportDiagnostic, at.CancellationToken).CheckGiven(arguments[0].Value.Bare());
            },
            OperationKind.Invocation);
        start.RegisterOperationAction(subscriptions.Check, OperationKind.Invocation);
        start.RegisterOperationAction(wrongState.CheckCall, OperationKind.Invocation, OperationKind.ObjectCreation);
        start.RegisterOperationAction(dropped.CheckStatement, OperationKind.ExpressionStatement);
        start.RegisterOperationAction(new StringKeysCheck(ferp).Check, OperationKind.Invocation);
        start.RegisterOperationAction(LostItemsCheck.Check, OperationKind.CollectionExpression, OperationKind.ObjectOrCollectionInitializer);
    }
}
