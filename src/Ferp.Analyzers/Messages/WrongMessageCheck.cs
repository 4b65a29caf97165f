using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Finds a message that its app's update function cannot take. A store is typed by its state alone, so the compiler accepts any.</summary>
internal sealed class WrongMessageCheck(FerpSymbols ferp, MessageTypes types, Compilation compilation)
{
    /// <summary>Checks a message that is given to a store, a dispatcher or a key.</summary>
    public void CheckCall(OperationAnalysisContext context)
    {
        if (context.Operation is not IInvocationOperation { TargetMethod: { Name: "Send" or "SendAsync" or "AskAsync", ContainingType: { } owner } method } call || !ferp.Owns(method))
            return;

        if (owner is { Name: "KeyedStore", Arity: 2 })
            Check(call, owner.TypeArguments[0], [owner.TypeArguments[1]], call, context.ReportDiagnostic);
        else if (owner.Name is "Store" or "DispatcherExtensions")
            CheckSent(call, owner.Arity > 0 ? owner.TypeArguments[0] : method.TypeArguments[0], call, context.ReportDiagnostic);
    }

    public void CheckSent(IInvocationOperation send, ITypeSymbol state, IOperation site, Action<Diagnostic> report) => Check(send, state, types.Of(state), site, report);

    public static IOperation? MessageOf(IInvocationOperation send) => send.Arguments.FirstOrDefault(argument => argument.Parameter?.Name == "message")?.Value.Unboxed();

    private void Check(IInvocationOperation send, ITypeSymbol state, List<ITypeSymbol> taken, IOperation site, Action<Diagnostic> report)
    {
        if (taken.Count > 0 && MessageOf(send) is { Type: { } type } message && !taken.Any(wanted => compilation.MayBe(message, wanted)))
        {
            report(Diagnostic.Create(
                Rules.WrongMessage, site.Syntax.GetLocation(), type.ShortName(), state.ShortName(), string.Join(" or ", taken.Select(Symbols.ShortName))));
        }
    }
}
