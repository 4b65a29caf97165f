using Microsoft.CodeAnalysis.Diagnostics;

namespace Ferp.Analyzers;

/// <summary>Where the state's type is known, checks the actions and the messages in what will run there.</summary>
internal sealed class WrongStateCheck(FerpSymbols ferp, EffectParts parts, WrongMessageCheck messages, Compilation compilation)
{
    private const int MaxNesting = 4;

    public void CheckAction(IMethodSymbol action, ITypeSymbol state, IOperation body, Action<Diagnostic> report)
    {
        // A function over a number, or one that pairs each item of a list with an effect, only looks like an action.
        if (action.MethodKind == MethodKind.AnonymousFunction ? body.Parent?.RunsInPlace() != true || ferp.IsState(state) : state.SpecialType == SpecialType.None)
            Check(parts.ReturnedBy(body), state, other => MayHelp(action, state, other), report);
    }

    public void CheckListing(IMethodSymbol listing, ITypeSymbol state, IOperation body, Action<Diagnostic> report) =>
        Check(body.Returns(), state, other => MayHelp(listing, state, other), report);

    public void CheckAssignment(OperationAnalysisContext context)
    {
        if (ferp.StateSubscribedBy(context.Operation) is { } state)
            Check([((IAssignmentOperation)context.Operation).Value], state, _ => false, context.ReportDiagnostic);
    }

    /// <summary>Checks the effects and subscriptions that are given to an app, a store, a child or a machine.</summary>
    public void CheckCall(OperationAnalysisContext context)
    {
        var method = (context.Operation as IInvocationOperation)?.TargetMethod ?? (context.Operation as IObjectCreationOperation)?.Constructor;
        if (method is not { ContainingType: { } owner } || !ferp.Owns(method))
            return;

        var state = (owner.Name, method.Name) switch
        {
            _ when owner.Arity == 0 => method.Name == "TryRunAsync" ? method.TypeArguments[0] : null,
            ("App", ".ctor") or ("Store" or "IDispatcher", "Run" or "RunAsync" or "SettleAsync" or "AskAsync")
                or ("MachineContext", "Run" or "While") or ("Child" or "Children", "On") => owner.TypeArguments[0],
            ("Child" or "Children", "Lift" or "Start" or "Subscribe") => owner.TypeArguments.Last(),
            _ => null,
        };
        if (state is not null)
            Check(context.Operation.Arguments().Where(GivesWork).Select(argument => argument.Value), state, _ => false, context.ReportDiagnostic);
    }

    private bool GivesWork(IArgumentOperation argument) => argument.Parameter?.OriginalDefinition.Type switch
    {
        INamedTypeSymbol { DelegateInvokeMethod: { } function } => ferp.IsEffect(function.ReturnType) || ferp.Lists(function),
        var type => ferp.IsEffect(type),
    };

    private void Check(IEnumerable<IOperation> effects, ITypeSymbol state, Func<ITypeSymbol, bool> mayBeMeant, Action<Diagnostic> report)
    {
        ITypeSymbol? Wrong(IOperation part) => StateOf(part) is { } other && Differ(other, state) && !mayBeMeant(other) ? other : null;
        bool HasOwnCheck(IOperation part) =>
            ((part as IInvocationOperation)?.TargetMethod ?? (part as IMethodReferenceOperation)?.Method) is { } function && state.Is(ferp.StateListedBy(function));

        HashSet<IOperation> reported = [];
        foreach (var (part, site) in parts.Find(effects, part => ferp.IsCall(part, "Send") || Wrong(part) is not null || HasOwnCheck(part)))
        {
            if (ferp.IsCall(part, "Send"))
                messages.CheckSent((IInvocationOperation)part, state, site, report);
            else if (Wrong(part) is { } other && reported.Add(site))
                report(Diagnostic.Create(Rules.WrongState, site.Syntax.GetLocation(), other.ShortName(), state.ShortName(), Noun(part)));
        }
    }

    /// <summary>The state that a part needs, where its method's or its own type says.</summary>
    private ITypeSymbol? StateOf(IOperation part)
    {
        if (part is IInvocationOperation { TargetMethod: var method } && ferp.Owns(method) && ferp.HoldsWork(method.ReturnType))
        {
            if (method.TypeParameters.FirstOrDefault(parameter => parameter.Name == "TState") is { } named)
                return method.TypeArguments[named.Ordinal];
            if (method.ContainingType is { Name: "Child" or "Children" or "Machine", Arity: > 0 } owner)
                return owner.TypeArguments[0];
        }

        var yielded = part.Type;
        for (var depth = 0; depth < MaxNesting && ferp.ValueOf(yielded) is { } value; depth++)
            yielded = value;
        return ferp.StateOfAction(yielded);
    }

    private string Noun(IOperation part) => part.Type?.Mentions(ferp.IsSub) == true ? "subscription" : "action";

    private bool Differ(ITypeSymbol one, ITypeSymbol other) => !one.IsOpen() && !other.IsOpen() && !compilation.ClassifyCommonConversion(one, other).IsIdentity;

    // A function over a part of a state, over one of its cases, or declared in it, may be a helper that returns the whole state's effect.
    private static bool MayHelp(IMethodSymbol function, ITypeSymbol own, ITypeSymbol whole) =>
        (function.MethodKind != MethodKind.AnonymousFunction && whole.Is(function.ContainingType)) || Holds(whole, own);

    private static bool Holds(ITypeSymbol whole, ITypeSymbol part)
    {
        HashSet<ITypeSymbol> seen = new(SymbolEqualityComparer.Default);
        List<ITypeSymbol> level = [.. whole.Parts()];
        for (var depth = 0; depth <= MaxNesting; depth++)
        {
            if (level.Any(type => type.SpecialType != SpecialType.System_Object && part.SelfAndBases().Concat(part.AllInterfaces).Any(type.Is)))
                return true;
            level = [.. level.Where(IsUsers).Where(seen.Add).SelectMany(WithCases).SelectMany(Symbols.SelfAndBases).SelectMany(Held).SelectMany(Symbols.Parts)];
        }
        return whole.SelfAndBases().Concat(whole.AllInterfaces).Any(part.Is);
    }

    private static bool IsUsers(ITypeSymbol type) => type.FullName().Split('.')[0] is not ("System" or "LanguageExt");

    // A member that is declared as a base or an interface may hold whatever one of its cases does.
    private static IEnumerable<ITypeSymbol> WithCases(ITypeSymbol type) =>
        type is { IsSealed: false, ContainingAssembly: { } assembly }
            ? TypesIn(assembly.GlobalNamespace).Where(each => each.SelfAndBases().Concat(each.AllInterfaces).Any(root => root.OriginalDefinition.Is(type.OriginalDefinition))).Prepend(type)
            : [type];

    private static IEnumerable<ITypeSymbol> TypesIn(INamespaceOrTypeSymbol scope) =>
        scope.GetTypeMembers().SelectMany(type => TypesIn(type).Prepend(type)).Concat((scope as INamespaceSymbol)?.GetNamespaceMembers().SelectMany(TypesIn) ?? []);

    private static IEnumerable<ITypeSymbol> Held(ITypeSymbol type) =>
        type.GetMembers().Where(member => !member.IsStatic).Select(member => (member as IPropertySymbol)?.Type ?? (member as IFieldSymbol)?.Type).OfType<ITypeSymbol>();
}
