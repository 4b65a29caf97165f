using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Follows an effect back from a place whose state type is known to the <c>Act</c> calls that it is made of.</summary>
internal sealed class WrongStateCheck(FerpSymbols ferp, MemberBodies bodies, Compilation compilation)
{
    private const int MaxNesting = 4;

    public void CheckAction(IMethodSymbol action, ITypeSymbol state, IOperation body, Action<Diagnostic> report)
    {
        // A function over a number, a part of the state or one of its cases may be a helper that returns the whole state's effect.
        if (state.SpecialType != SpecialType.None && action.MethodKind != MethodKind.AnonymousFunction)
            return;
        var effects = body.Returns().SelectMany(Branches).OfType<ITupleOperation>().Where(pair => pair.Elements.Length == 2).Select(pair => pair.Elements[1]);
        Check(effects, state, other => Holds(other, state), report);
    }

    /// <summary>Checks an effect that is given to an app, a store or a child.</summary>
    public void CheckCall(OperationAnalysisContext context)
    {
        var method = (context.Operation as IInvocationOperation)?.TargetMethod ?? (context.Operation as IObjectCreationOperation)?.Constructor;
        if (method is not { ContainingType: { Arity: > 0 } owner } || !ferp.Owns(method))
            return;

        var state = (owner.Name, method.Name) switch
        {
            ("App", ".ctor") or ("Store" or "IDispatcher", "Run" or "RunAsync" or "SettleAsync") => owner.TypeArguments[0],
            ("Child", "Lift" or "Start") => owner.TypeArguments[1],
            _ => null,
        };
        var effects = context.Operation.ChildOperations.OfType<IArgumentOperation>().Where(argument => ferp.IsEffect(argument.Parameter?.Type));
        if (state is not null)
            Check(effects.Select(argument => argument.Value), state, _ => false, context.ReportDiagnostic);
    }

    private void Check(IEnumerable<IOperation> effects, ITypeSymbol state, Func<ITypeSymbol, bool> mayBeMeant, Action<Diagnostic> report)
    {
        HashSet<IOperation> seen = [];
        Stack<(IOperation Value, IOperation Site)> pending = new(effects.Select(effect => (effect, effect)));
        while (pending.Count > 0)
        {
            var (value, site) = pending.Pop();

            // What is found in a helper is reported where the helper is called.
            site = value.Root() == site.Root() ? value : site;
            var origin = bodies.Origin(value);
            if (!seen.Add(origin))
                continue;

            if (origin is IInvocationOperation { TargetMethod: { Name: "Act", Arity: 1 } act } && ferp.Owns(act))
            {
                if (act.TypeArguments[0] is var other && Differ(other, state) && !mayBeMeant(other))
                    report(Diagnostic.Create(Rules.WrongState, site.Syntax.GetLocation(), other.ShortName(), state.ShortName()));
                continue;
            }
            foreach (var part in PartsThatRun(origin))
                pending.Push((part, site));
        }
    }

    // Any other method, such as a child's Lift, may change where its argument runs.
    private IEnumerable<IOperation> PartsThatRun(IOperation effect) => effect switch
    {
        IInvocationOperation { TargetMethod: { IsStatic: true } method } call when ferp.Owns(method) => method.Name switch
        {
            "Map" or "Select" or "Bind" or "Match" => call.Arguments.Where(argument => argument.Parameter?.Ordinal > 0).Select(argument => argument.Value),
            "SelectMany" => call.Arguments.Where(argument => argument.Parameter?.Ordinal == 2).Select(argument => argument.Value),
            "Raise" or "Send" or "Cancel" => [],
            _ => call.Arguments.Select(argument => argument.Value),
        },
        IAnonymousFunctionOperation lambda => lambda.Body.Returns(),
        IArrayCreationOperation { Initializer: { } items } => items.ElementValues,
        ICollectionExpressionOperation items => items.Elements,
        IConditionalOperation or ISwitchExpressionOperation => Branches(effect),
        _ => [],
    };

    private static IEnumerable<IOperation> Branches(IOperation value) => value.Bare() switch
    {
        IConditionalOperation { WhenFalse: { } otherwise } choice => Branches(choice.WhenTrue).Concat(Branches(otherwise)),
        ISwitchExpressionOperation choice => choice.Arms.SelectMany(arm => Branches(arm.Value)),
        var single => [single],
    };

    private bool Differ(ITypeSymbol one, ITypeSymbol other) =>
        !one.Parts().Concat(other.Parts()).Any(type => type.TypeKind is TypeKind.TypeParameter or TypeKind.Error)
        && !compilation.ClassifyCommonConversion(one, other).IsIdentity;

    private static bool Holds(ITypeSymbol whole, ITypeSymbol part)
    {
        HashSet<ITypeSymbol> seen = new(SymbolEqualityComparer.Default);
        List<ITypeSymbol> level = [.. whole.Parts()];
        for (var depth = 0; depth <= MaxNesting; depth++)
        {
            if (level.Any(type => type.SpecialType != SpecialType.System_Object && part.SelfAndBases().Concat(part.AllInterfaces).Any(type.Is)))
                return true;
            level = [.. level.Where(IsUsers).Where(seen.Add).SelectMany(Symbols.SelfAndBases).SelectMany(Held).SelectMany(Symbols.Parts)];
        }
        return whole.SelfAndBases().Concat(whole.AllInterfaces).Any(part.Is);
    }

    private static bool IsUsers(ITypeSymbol type) => type.FullName().Split('.')[0] is not ("System" or "LanguageExt");

    private static IEnumerable<ITypeSymbol> Held(ITypeSymbol type) =>
        type.GetMembers().Where(member => !member.IsStatic).Select(member => (member as IPropertySymbol)?.Type ?? (member as IFieldSymbol)?.Type).OfType<ITypeSymbol>();
}
