using System.Collections.Immutable;
using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Runs every check. A check warns of what it can see to be wrong, and stays silent when it cannot tell.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
internal sealed class FerpAnalyzer : DiagnosticAnalyzer
{
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } = ImmutableArray.Create(
        Rules.Unrepeatable, Rules.InputOutput, Rules.Mutation, Rules.StartedTask,
        Rules.CapturingSource, Rules.UnequalArgument, Rules.DroppedEffect, Rules.WrongState, Rules.LostItems, Rules.StringKeys,
        Rules.NoLenses, Rules.UnusedResult, Rules.UnawaitedTask, Rules.WrongMessage, Rules.WrongReply, Rules.LateContext);

    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics);
        context.RegisterCompilationStartAction(Start);
    }

    private static void Start(CompilationStartAnalysisContext start)
    {
        if (start.Compilation.GetTypeByMetadataName("Ferp.Functional.Eff") is not { } effect)
            return;

        var ferp = new FerpSymbols(effect);
        var bodies = new MemberBodies(start.Compilation);
        var parts = new EffectParts(ferp, bodies);
        var messages = new WrongMessageCheck(ferp, new MessageTypes(ferp, bodies, start.Compilation), start.Compilation);
        var replies = new WrongReplyCheck(ferp, parts, start.Compilation);
        var wrongState = new WrongStateCheck(ferp, parts, messages, start.Compilation);
        var dropped = new DroppedEffectCheck(ferp, bodies);
        var callbacks = new PureCallbacksCheck(ferp, bodies);

        void CheckFunction(IMethodSymbol function, IOperation? body, Action<Diagnostic> report, CancellationToken cancel)
        {
            if (body is null)
                return;
            if (ferp.StateOf(function) is { } state)
            {
                new PurityCheck(ferp, bodies, "action", report, cancel).Check(function, state, body);
                wrongState.CheckAction(function, state, body, report);
                replies.CheckUpdate(function, state, body, report);
                dropped.CheckLocals(body, report);
            }
            else if (ferp.StateListedBy(function) is { } listed)
            {
                new PurityCheck(ferp, bodies, PureCallbacksCheck.Listing, report, cancel).Check(function, listed, body);
                wrongState.CheckListing(function, listed, body, report);
            }
            else if (body.Parent is IAnonymousFunctionOperation lambda && lambda.MachineContextFor(function.Member()) is not null)
            {
                dropped.CheckLocals(body, report);
            }
        }

        start.RegisterOperationBlockAction(block =>
        {
            if (block.OwningSymbol is IMethodSymbol method && (!block.IsGeneratedCode || method.Locations.Any(Razor.IsInRazor)))
                CheckFunction(method, block.OperationBlocks.FirstOrDefault(part => part is IBlockOperation), block.ReportDiagnostic, block.CancellationToken);
        });
        start.OnWritten(
            at => CheckFunction(at.Operation.AsFunction()!, at.Operation.FunctionBody(), at.ReportDiagnostic, at.CancellationToken),
            OperationKind.AnonymousFunction, OperationKind.LocalFunction);
        start.OnWritten(callbacks.CheckCall, OperationKind.Invocation);
        start.OnWritten(callbacks.CheckAssignment, OperationKind.SimpleAssignment);
        start.OnWritten(new SubscriptionCheck(ferp, bodies).Check, OperationKind.Invocation);
        start.OnWritten(wrongState.CheckCall, OperationKind.Invocation, OperationKind.ObjectCreation);
        start.OnWritten(wrongState.CheckAssignment, OperationKind.SimpleAssignment);
        start.OnWritten(messages.CheckCall, OperationKind.Invocation);
        start.OnWritten(replies.CheckCall, OperationKind.Invocation);
        start.OnWritten(dropped.CheckStatement, OperationKind.ExpressionStatement);
        start.OnWritten(new UnusedResultCheck(ferp).Check, OperationKind.Conversion);
        start.OnWritten(new LateContextCheck(ferp).Check, OperationKind.ParameterReference);
        start.OnWritten(new StringKeysCheck(ferp).Check, OperationKind.Invocation);
        start.OnWritten(LostItemsCheck.Check, OperationKind.CollectionExpression, OperationKind.ObjectOrCollectionInitializer);
        start.RegisterSymbolAction(Razor.CheckLenses, SymbolKind.NamedType);
    }
}
