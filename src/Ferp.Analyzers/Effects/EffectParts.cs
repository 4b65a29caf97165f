namespace Ferp.Analyzers;

/// <summary>Follows effects and subscriptions back to the expressions that they are made of, and that run where they do.</summary>
internal sealed class EffectParts(FerpSymbols ferp, MemberBodies bodies)
{
    private const int MaxParts = 2000;

    /// <summary>The outermost parts that <paramref name="isSought"/> accepts. One that is found in a helper has the helper's call as its site.</summary>
    /// <param name="effects">Effects, subscriptions, or functions that give them.</param>
    /// <param name="isSought">Picks a part, which is then not opened.</param>
    /// <param name="intoActions">Whether to go on into the effects that the actions on the way return.</param>
    public IEnumerable<(IOperation Part, IOperation Site)> Find(IEnumerable<IOperation> effects, Func<IOperation, bool> isSought, bool intoActions = false)
    {
        HashSet<(IOperation, IOperation)> seen = [];
        Stack<(IOperation Value, IOperation Site)> pending = new(effects.Select(effect => (effect, effect)));
        while (pending.Count > 0 && seen.Count < MaxParts)
        {
            var (value, site) = pending.Pop();
            site = value.Root() == site.Root() ? value : site;
            var origin = isSought(value.Bare()) ? value.Bare() : bodies.Origin(value);
            if (!seen.Add((origin, site)))
                continue;

            if (isSought(origin))
            {
                yield return (origin, site);
                continue;
            }
            foreach (var part in PartsThatRun(origin, intoActions))
                pending.Push((part, site));
        }
    }

    /// <summary>The effects that are written in an action's results.</summary>
    public IEnumerable<IOperation> ReturnedBy(IOperation body) => body.Returns().SelectMany(EffectsIn);

    private IEnumerable<IOperation> EffectsIn(IOperation result) => result.Bare() switch
    {
        ITupleOperation { Elements.Length: >= 2 } pair => [pair.Elements[1]],
        IConversionOperation wrapping => EffectsIn(wrapping.Operand),
        IInvocationOperation { TargetMethod: { Name: "Right" or "Some" or "FinSucc" or "Succ" or "Success", IsStatic: true }, Arguments.Length: 1 } wrapping =>
            EffectsIn(wrapping.Arguments[0].Value),
        IInvocationOperation { TargetMethod.ContainingAssembly.Name: "LanguageExt.Core" } choice => choice.Arguments
            .Select(argument => argument.Value.Bare()).OfType<IAnonymousFunctionOperation>()
            .Where(lambda => ferp.StateOf(lambda.Symbol) is null && ferp.StateInResult(lambda.Symbol.ReturnType) is not null)
            .SelectMany(lambda => ReturnedBy(lambda.Body)),
        var other => Branches(other).SelectMany(EffectsIn),
    };

    // Any other method, such as a child's Lift, may change where its argument runs.
    private IEnumerable<IOperation> PartsThatRun(IOperation effect, bool intoActions) => effect switch
    {
        _ when !intoActions && ferp.StateOfAction(effect.Type) is not null => Branches(effect),
        IInvocationOperation { TargetMethod: var method } call when ferp.Owns(method) && (method.IsStatic || ferp.IsSub(method.ContainingType)) =>
            call.Arguments.Where(argument => Runs(method, argument.Parameter, intoActions)).Select(argument => argument.Value).Concat(Instance(call)),
        IInvocationOperation { TargetMethod: var method } call when IsOverData(method) && ferp.HoldsWork(call.Type) => method.Name switch
        {
            "Map" or "Select" or "Bind" or "Match" => call.Arguments.Where(argument => argument.Parameter?.Type.TypeKind == TypeKind.Delegate).Select(argument => argument.Value),
            "Concat" or "Append" or "Prepend" or "Add" or "Seq" or "Seq1" or "ToArray" or "ToList" or "ToSeq" => call.Arguments.Select(argument => argument.Value).Concat(Instance(call)),
            _ => [],
        },
        IInvocationOperation call => bodies.ReturnsOf(call.TargetMethod),
        IMethodReferenceOperation group => bodies.ReturnsOf(group.Method),
        IAnonymousFunctionOperation lambda => lambda.Body.Returns(),
        IArrayCreationOperation { Initializer: { } items } => items.ElementValues,
        ICollectionExpressionOperation items => items.Elements,
        ISpreadOperation spread => [spread.Operand],
        ITupleOperation when intoActions && ferp.StateInResult(effect.Type) is not null => EffectsIn(effect),
        _ => Branches(effect),
    };

    private bool Runs(IMethodSymbol method, IParameterSymbol? parameter, bool intoActions) => method.Name switch
    {
        "Map" or "Select" or "Bind" or "Match" => parameter?.Ordinal > 0,
        "SelectMany" => parameter?.Ordinal == 2,
        "Pure" or "Named" => parameter?.Ordinal == 0,
        "Act" => intoActions,
        _ => ferp.HoldsWork(parameter?.OriginalDefinition.Type),
    };

    private static bool IsOverData(IMethodSymbol method) =>
        method.ContainingAssembly?.Name == "LanguageExt.Core" || method.ContainingType?.FullName() == "System.Linq.Enumerable";

    private static IEnumerable<IOperation> Instance(IInvocationOperation call) => call.Instance is { } instance ? [instance] : [];

    private static IEnumerable<IOperation> Branches(IOperation value) => value switch
    {
        IConditionalOperation { WhenFalse: { } otherwise } choice => [choice.WhenTrue, otherwise],
        ISwitchExpressionOperation choice => choice.Arms.Select(arm => arm.Value),
        _ => [],
    };
}
