namespace Ferp.Analyzers;

/// <summary>Code in a helper that a given call may never reach, or that changes no result.</summary>
internal static class MissingValueDefaults
{
    /// <summary>Whether a helper's code is a default for a value that is missing: <c>at ?? DateTime.UtcNow</c>, or a cache being filled.</summary>
    public static bool IsFallback(this IOperation operation)
    {
        if (FillsCache(operation))
            return true;

        var inner = operation;
        foreach (var outer in operation.Ancestors())
        {
            if (outer switch
            {
                ICoalesceOperation choice => choice.WhenNull == inner,
                ICoalesceAssignmentOperation choice => choice.Value == inner,
                IConditionalOperation choice => choice.Condition != inner && choice.Condition.DescendantsAndSelf().Any(AsksIfMissing),
                _ => false,
            })
            {
                return true;
            }
            inner = outer;
        }
        return false;
    }

    private static bool AsksIfMissing(IOperation operation) =>
        operation is { ConstantValue: { HasValue: true, Value: null } } or IDefaultValueOperation
            or IInvocationOperation { TargetMethod.Name: "TryGetValue" or "ContainsKey" } or IPropertyReferenceOperation { Property.Name: "HasValue" };

    /// <summary>Whether an operation adds to a static dictionary in which the same function looks things up.</summary>
    private static bool FillsCache(IOperation operation) =>
        operation switch
        {
            ISimpleAssignmentOperation { Target: IPropertyReferenceOperation { Property.IsIndexer: true } entry } => entry.Instance,
            IInvocationOperation { TargetMethod.Name: "Add" or "TryAdd" } add => add.Instance,
            _ => null,
        } is IMemberReferenceOperation { Instance: null, Member: var cache }
        && operation.Root().Descendants().OfType<IInvocationOperation>().Any(lookUp =>
            AsksIfMissing(lookUp) && lookUp.Instance is IMemberReferenceOperation source && source.Member.Is(cache));
}
