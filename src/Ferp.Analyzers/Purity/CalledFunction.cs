namespace Ferp.Analyzers;

/// <summary>A function that an action runs, and which of its inputs are shared: part of the state, or held by a static.</summary>
internal sealed class CalledFunction(IOperation code, IReadOnlyCollection<IParameterSymbol> shared, bool sharesThis)
{
    private const int MaxHops = 32;
    private const int MaxQuestions = 500;

    private readonly HashSet<(IOperation, string?)> _asking = [];
    private int _questions;

    public IOperation Code => code;

    /// <summary>The frame of a local function, which also sees this one's inputs.</summary>
    public CalledFunction Inner(IOperation body, IEnumerable<IParameterSymbol> arguments) => new(body, [.. shared, .. arguments], sharesThis);

    /// <summary>Whether a write to a field, a property or an element is seen outside the action.</summary>
    public bool IsSharedPlace(IOperation place) => place.Bare() switch
    {
        IMemberReferenceOperation { Instance: null } member => !member.Member.HasAttribute("ThreadStaticAttribute"),
        // A struct is changed where it is stored, and a local's or a parameter's is the action's own copy.
        IMemberReferenceOperation { Instance: { } owner } => owner.Type?.IsReferenceType == true ? IsShared(owner) : IsSharedPlace(owner),
        IArrayElementReferenceOperation element => IsShared(element.ArrayReference),
        IImplicitIndexerReferenceOperation element => element.Instance.Type?.IsReferenceType == true && IsShared(element.Instance),
        _ => false,
    };

    /// <summary>Whether a value is reached from the state or from a static with no copy of it made on the way.</summary>
    public bool IsShared(IOperation? value) => value is not null && Once(value, null, ifCircular: false, () => value.Bare() switch
    {
        IParameterReferenceOperation parameter => IsInput(parameter) && !parameter.IsReassigned(),
        IInstanceReferenceOperation self => sharesThis && self.ReferenceKind == InstanceReferenceKind.ContainingTypeInstance,
        IPropertyReferenceOperation { Property.Name: "State", Instance.Type: var owner } when owner.IsMachineContext() => true,
        IPropertyReferenceOperation property when !property.Property.IsStored() => false,
        IMemberReferenceOperation { Instance: null } member => IsSharedPlace(member),
        IMemberReferenceOperation { Instance: { } holder } member => Shares(holder, member.Member.Name),
        var other => IsShared(HolderOf(other)),
    });

    // A lambda that is bound twice has two sets of symbols, declared in one place.
    private bool IsInput(IParameterReferenceOperation parameter) => shared.Any(input => input.Locations.SequenceEqual(parameter.Parameter.Locations));

    /// <summary>Whether a member's value is shared. A copy made by <c>with</c> is new itself, but holds what its original holds.</summary>
    private bool Shares(IOperation holder, string member) => Once(holder, member, ifCircular: true, () => holder.Bare() switch
    {
        IWithOperation copy => copy.Initializer.Initializers.OfType<ISimpleAssignmentOperation>().FirstOrDefault(set => Names(set.Target, member)) is { } replaced
            ? IsShared(replaced.Value)
            : !HasOwnCopier(copy.Type) && Shares(copy.Operand, member),
        var variable when variable.Variable() is not null => VariableShares(variable, member),
        var other => IsShared(other),
    });

    // The order of statements is not followed, so every value that the variable is ever given must share the member.
    private bool VariableShares(IOperation variable, string member)
    {
        var all = variable.Root().Descendants().ToList();
        var writes = all.SelectMany(Operations.Writes).ToList();
        if (writes.Any(target => Names(target, member) && ((IMemberReferenceOperation)target).Instance?.Variable().Is(variable.Variable()) == true))
            return false;

        var first = all.OfType<IVariableDeclaratorOperation>().FirstOrDefault(declared => declared.Symbol.Is(variable.Variable()))?.Initializer?.Value;
        if (variable is not IParameterReferenceOperation && first is null)
            return IsShared(variable);
        return (variable is IParameterReferenceOperation parameter ? IsInput(parameter) : Shares(first!, member))
            && writes.Where(target => target.Variable().Is(variable.Variable()))
                .All(target => target.Parent is ISimpleAssignmentOperation assignment && Shares(assignment.Value, member));
    }

    private bool Once(IOperation value, string? member, bool ifCircular, Func<bool> ask)
    {
        if (_asking.Count >= MaxHops || ++_questions > MaxQuestions)
            return false;
        if (!_asking.Add((value, member)))
            return ifCircular;
        var answer = ask();
        _asking.Remove((value, member));
        if (_asking.Count == 0)
            _questions = 0;
        return answer;
    }

    private static bool Names(IOperation place, string member) => (place as IMemberReferenceOperation)?.Member.Name == member;

    private static bool HasOwnCopier(ITypeSymbol? record) =>
        record.SelfAndBases().OfType<INamedTypeSymbol>().Any(type => type.InstanceConstructors.Any(constructor =>
            constructor is { IsImplicitlyDeclared: false, Parameters.Length: 1 } && constructor.Parameters[0].Type.Is(type) && !constructor.HasAttribute("CompilerGeneratedAttribute")));

    private static IOperation? HolderOf(IOperation value) => value switch
    {
        IArrayElementReferenceOperation element => element.ArrayReference,
        IInvocationOperation call when PicksElement(call.TargetMethod) => call.Instance ?? call.Arguments[0].Value,
        IConditionalAccessInstanceOperation => value.Ancestors().OfType<IConditionalAccessOperation>()
            .FirstOrDefault(access => access.WhenNotNull.DescendantsAndSelf().Contains(value))?.Operation,
        ILocalReferenceOperation local when local.SoleDeclaration() is { } declared =>
            declared.Parent is IForEachLoopOperation loop ? loop.Collection : declared.Initializer?.Value,
        ILocalReferenceOperation local when !local.IsReassigned() => local.Root().Descendants().Select(each => SourceOf(local.Local, each)).FirstOrDefault(source => source is not null),
        _ => null,
    };

    /// <summary>What a pattern or a look-up takes a local's value from, if it declares that local.</summary>
    private static IOperation? SourceOf(ILocalSymbol local, IOperation declaration) => declaration switch
    {
        IDeclarationPatternOperation pattern when local.Is(pattern.DeclaredSymbol) => Tested(pattern),
        IRecursivePatternOperation pattern when local.Is(pattern.DeclaredSymbol) => Tested(pattern),
        IDeclarationExpressionOperation { Parent: IArgumentOperation { Parent: IInvocationOperation { TargetMethod: { Name: "TryGetValue" } method } call } } output
            when local.Is(output.Expression.Variable()) && method.ContainingNamespace.FullName().StartsWith("System.Collections", StringComparison.Ordinal) => call.Instance,
        _ => null,
    };

    /// <summary>The value that a pattern matches, or one that holds it.</summary>
    private static IOperation? Tested(IOperation pattern) => pattern.Parent switch
    {
        IIsPatternOperation test => test.Value,
        ISwitchExpressionArmOperation { Parent: ISwitchExpressionOperation choice } => choice.Value,
        IPatternCaseClauseOperation { Parent.Parent: ISwitchOperation choice } => choice.Value,
        IPropertySubpatternOperation { Member: var member, Parent: { } outer } when member is not IPropertyReferenceOperation { Property: var property } || property.IsStored() => Tested(outer),
        IRecursivePatternOperation outer when Tested(outer)?.Bare() is ITupleOperation tuple =>
            tuple.Elements.Where((_, index) => outer.DeconstructionSubpatterns.ElementAtOrDefault(index) == pattern).FirstOrDefault(),
        INegatedPatternOperation or IBinaryPatternOperation => Tested(pattern.Parent),
        _ => null,
    };

    private static bool PicksElement(IMethodSymbol method) => (method.ContainingType?.FullName(), method.Name)
        is ("System.Linq.Enumerable", "First" or "FirstOrDefault" or "Last" or "LastOrDefault" or "Single" or "SingleOrDefault" or "ElementAt")
        or ("System.Collections.Generic.List", "Find");
}
