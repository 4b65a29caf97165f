namespace Ferp.Analyzers;

/// <summary>A function that an action runs, and which of its inputs are shared: part of the state, or held by a static.</summary>
internal sealed class CalledFunction(IOperation code, IReadOnlyCollection<IParameterSymbol> shared, bool sharesThis)
{
    private const int MaxHops = 32;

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

    /// <summary>Whether a value is reached from the state or from a static with no copy made on the way.</summary>
    public bool IsShared(IOperation? value)
    {
        for (var hop = 0; value is not null && hop < MaxHops; hop++)
        {
            switch (value = value.Bare())
            {
                case IParameterReferenceOperation parameter:
                    // A lambda that is bound twice has two sets of symbols, declared in one place.
                    return shared.Any(input => input.Locations.SequenceEqual(parameter.Parameter.Locations)) && !value.IsReassigned();
                case IInstanceReferenceOperation self:
                    return sharesThis && self.ReferenceKind == InstanceReferenceKind.ContainingTypeInstance;
                case IPropertyReferenceOperation property when !property.Property.IsStored():
                    return false;
                case IMemberReferenceOperation { Instance: null }:
                    return IsSharedPlace(value);
            }
            value = HolderOf(value);
        }
        return false;
    }

    private static IOperation? HolderOf(IOperation value) => value switch
    {
        IMemberReferenceOperation member => member.Instance,
        IArrayElementReferenceOperation element => element.ArrayReference,
        IConditionalAccessInstanceOperation => value.Ancestors().OfType<IConditionalAccessOperation>()
            .FirstOrDefault(access => access.WhenNotNull.DescendantsAndSelf().Contains(value))?.Operation,
        ILocalReferenceOperation local when local.SoleDeclaration() is { } declared =>
            declared.Parent is IForEachLoopOperation loop ? loop.Collection : declared.Initializer?.Value,
        _ => null,
    };
}
