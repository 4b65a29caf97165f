namespace Ferp.Analyzers;

internal static class Operations
{
    public static IMethodSymbol? AsFunction(this IOperation operation) =>
        (operation as IAnonymousFunctionOperation)?.Symbol ?? (operation as ILocalFunctionOperation)?.Symbol;

    public static IBlockOperation? FunctionBody(this IOperation operation) =>
        (operation as IAnonymousFunctionOperation)?.Body ?? (operation as ILocalFunctionOperation)?.Body;

    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (var parent = operation.Parent; parent is not null; parent = parent.Parent)
            yield return parent;
    }

    public static IOperation Root(this IOperation operation) => operation.Ancestors().LastOrDefault() ?? operation;

    /// <summary>The lambdas and local functions around an operation from the inside out, then the member that holds them.</summary>
    public static IEnumerable<IMethodSymbol> Functions(this IOperation operation, ISymbol member) =>
        operation.Ancestors().Select(AsFunction).Append(member as IMethodSymbol).OfType<IMethodSymbol>();

    /// <summary>The operations in a tree, in source order, without those under a node that <paramref name="enter"/> refuses.</summary>
    public static IEnumerable<IOperation> Walk(this IOperation root, Func<IOperation, bool> enter)
    {
        // A long chain of calls or operators is a deep tree, which recursion would not survive.
        Stack<IOperation> pending = new([root]);
        while (pending.Count > 0)
        {
            var next = pending.Pop();
            yield return next;
            if (!enter(next))
                continue;
            foreach (var child in next.ChildOperations.Reverse())
                pending.Push(child);
        }
    }

    /// <summary>The operations of one function, without those of the functions inside it.</summary>
    public static IEnumerable<IOperation> Own(this IOperation body) => body.Walk(inner => inner.AsFunction() is null);

    public static IEnumerable<IOperation> Returns(this IOperation body) =>
        body.Own().OfType<IReturnOperation>().Select(exit => exit.ReturnedValue).OfType<IOperation>();

    /// <summary>An expression without the casts and the query syntax around it.</summary>
    public static IOperation Bare(this IOperation operation) => operation switch
    {
        IConversionOperation { OperatorMethod: null } conversion => conversion.Operand.Bare(),
        ITranslatedQueryOperation query => query.Operation.Bare(),
        IDelegateCreationOperation creation => creation.Target.Bare(),
        _ => operation,
    };

    /// <summary>The call that a lambda or a method group is handed to.</summary>
    public static IInvocationOperation? Receiver(this IOperation function) =>
        (function.Ancestors().FirstOrDefault(parent => parent is not (IDelegateCreationOperation or IConversionOperation)) as IArgumentOperation)?.Parent
            as IInvocationOperation;

    /// <summary>What an assignment, an increment or an <c>out</c> argument writes to.</summary>
    public static IEnumerable<IOperation> Targets(this IOperation operation) => operation switch
    {
        IDeconstructionAssignmentOperation assignment => assignment.Target.Walk(IsGrouping).Where(part => !IsGrouping(part)),
        IAssignmentOperation assignment => [assignment.Target],
        IIncrementOrDecrementOperation change => [change.Target],
        IArgumentOperation { Parameter.RefKind: RefKind.Out } argument => [argument.Value],
        _ => [],
    };

    /// <summary>The <see cref="Targets"/>, and what a <c>ref</c> argument may write to.</summary>
    public static IEnumerable<IOperation> Writes(this IOperation operation) =>
        operation is IArgumentOperation { Parameter.RefKind: RefKind.Ref } argument ? [argument.Value] : operation.Targets();

    public static IEnumerable<IArgumentOperation> Arguments(this IOperation call) => call.ChildOperations.OfType<IArgumentOperation>();

    public static ISymbol? Variable(this IOperation operation) =>
        (ISymbol?)(operation as ILocalReferenceOperation)?.Local ?? (operation as IParameterReferenceOperation)?.Parameter;

    /// <summary>Whether the variable that an operation refers to is given another value anywhere in its member.</summary>
    public static bool IsReassigned(this IOperation reference) =>
        reference.Root().Descendants().SelectMany(Writes).Any(target => target.Variable().Is(reference.Variable()));

    /// <summary>The declaration of a local that keeps its first value.</summary>
    public static IVariableDeclaratorOperation? SoleDeclaration(this ILocalReferenceOperation local) =>
        local.IsReassigned()
            ? null
            : local.Root().Descendants().OfType<IVariableDeclaratorOperation>().FirstOrDefault(declared => declared.Symbol.Is(local.Local));

    private static bool IsGrouping(IOperation operation) => operation is ITupleOperation or IDeclarationExpressionOperation;
}
