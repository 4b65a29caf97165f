using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Holds replies to the type that a caller asks for, or that a message declares with <c>IRepliesWith</c>.</summary>
internal sealed class WrongReplyCheck(FerpSymbols ferp, EffectParts parts, Compilation compilation)
{
    public void CheckCall(OperationAnalysisContext context)
    {
        if (context.Operation is not IInvocationOperation { TargetMethod: { Name: "AskAsync", Arity: 1 } method } call || !ferp.Owns(method))
            return;

        var asked = method.TypeArguments[0];
        var because = $"the caller asks for {asked.ShortName()}";
        if (WrongMessageCheck.MessageOf(call) is not { } message)
            Check(call.Arguments.Where(argument => argument.Parameter?.Ordinal == 0).Select(argument => argument.Value), [asked], because, context.ReportDiagnostic);
        else if (Declared(message.Type) is { Count: > 0 } declared && !declared.Any(reply => compilation.MayBe(reply, asked)))
            context.ReportDiagnostic(Diagnostic.Create(Rules.WrongReply, call.Syntax.GetLocation(), declared[0].ShortName(), because));
    }

    public void CheckUpdate(IMethodSymbol update, ITypeSymbol state, IOperation body, Action<Diagnostic> report)
    {
        if (update.Parameters.Where(parameter => !parameter.Type.Is(state)).ToList() is not { Count: 1 } messages)
            return;

        foreach (var effect in parts.ReturnedBy(body))
        {
            var message = CaseAt(effect, messages[0]) ?? messages[0].Type;
            if (Declared(message) is { Count: > 0 } declared)
                Check([effect], declared, $"{message.ShortName()} replies with {declared[0].ShortName()}", report);
        }
    }

    private void Check(IEnumerable<IOperation> effects, List<ITypeSymbol> wanted, string because, Action<Diagnostic> report)
    {
        // A helper may serve several messages, so its call is wrong only if none of its replies fits.
        var sites = parts.Find(effects, part => ferp.IsCall(part, "Reply"), intoActions: true)
            .GroupBy(found => found.Site, found => found.Part.Arguments().FirstOrDefault()?.Value)
            .ToLookup(replies => replies.Any(reply => reply is null || wanted.Any(type => compilation.MayBe(reply, type))));
        foreach (var replies in sites[false].Where(wrong => !sites[true].Any(fitting => RunTogether(wrong.Key, fitting.Key))))
            report(Diagnostic.Create(Rules.WrongReply, replies.Key.Syntax.GetLocation(), replies.First()!.Unboxed().Type!.ShortName(), because));
    }

    // Only the first reply counts, so one that fits may settle a batch or a sequence before its other members reply.
    private static bool RunTogether(IOperation one, IOperation other) =>
        one.Ancestors().Intersect(other.Ancestors()).FirstOrDefault() is IArrayInitializerOperation or ICollectionExpressionOperation;

    private List<ITypeSymbol> Declared(ITypeSymbol? message) =>
    [
        .. (message?.AllInterfaces ?? []).Prepend(message as INamedTypeSymbol)
            .Where(type => type is { Name: "IRepliesWith", Arity: 1 } && ferp.Owns(type)).Select(type => type!.TypeArguments[0]),
    ];

    /// <summary>The type that the nearest test around an expression has found the message to be.</summary>
    private static ITypeSymbol? CaseAt(IOperation inner, IParameterSymbol message)
    {
        foreach (var outer in inner.Ancestors())
        {
            var found = outer switch
            {
                ISwitchExpressionArmOperation { Parent: ISwitchExpressionOperation choice } arm => Narrowed(choice.Value, arm.Pattern, message),
                ISwitchCaseOperation { Parent: ISwitchOperation choice, Clauses.Length: 1 } section =>
                    Narrowed(choice.Value, (section.Clauses[0] as IPatternCaseClauseOperation)?.Pattern, message),
                IConditionalOperation choice when choice.WhenTrue == inner => Tested(choice.Condition, message),
                _ => null,
            };
            if (found is not null)
                return found;
            inner = outer;
        }
        return null;
    }

    private static ITypeSymbol? Tested(IOperation condition, IParameterSymbol message) => condition switch
    {
        IIsPatternOperation test => Narrowed(test.Value, test.Pattern, message),
        IIsTypeOperation test when test.ValueOperand.Bare().Variable().Is(message) => test.TypeOperand,
        IBinaryOperation { OperatorKind: BinaryOperatorKind.ConditionalAnd } both => Tested(both.LeftOperand, message) ?? Tested(both.RightOperand, message),
        _ => null,
    };

    private static ITypeSymbol? Narrowed(IOperation value, IPatternOperation? pattern, IParameterSymbol message) => (value.Bare(), pattern) switch
    {
        (ITupleOperation tuple, IRecursivePatternOperation each) =>
            tuple.Elements.Zip(each.DeconstructionSubpatterns, (part, test) => Narrowed(part, test, message)).FirstOrDefault(type => type is not null),
        var (tested, _) => tested.Variable().Is(message) ? pattern?.NarrowedType : null,
    };
}
