namespace Ferp.Analyzers;

/// <summary>Says why an expression in a list of subscriptions gives an unequal value each time it is evaluated.</summary>
internal sealed class UnequalValueFinder(FerpSymbols ferp, MemberBodies bodies)
{
    private readonly HashSet<IOperation> _seen = [];

    /// <summary>What makes a function a new one each time, or null if it stays the same.</summary>
    public string? Captured(IOperation function)
    {
        var origin = Origin(function);

        // A factory's parameters are new at each call, as are those of the function that lists.
        var factory = origin.SemanticModel?.GetEnclosingSymbol((origin.Ancestors().OfType<IReturnOperation>().FirstOrDefault() ?? origin).Syntax.SpanStart);
        var isFromFactory = origin.Syntax.SyntaxTree != function.Syntax.SyntaxTree || !function.Syntax.Span.Contains(origin.Syntax.Span);
        bool IsRemade(ISymbol variable) => ferp.Lists(variable.ContainingSymbol) || (isFromFactory && variable.ContainingSymbol.Is(factory));

        return origin switch
        {
            IAnonymousFunctionOperation lambda => CapturedBy(lambda, lambda.Syntax, IsRemade),
            IMethodReferenceOperation { Method.MethodKind: MethodKind.LocalFunction } local => CapturedByLocal(local.Method, IsRemade),
            IMethodReferenceOperation { Instance: { } target } when IsRemadeTarget(target) => target.IsImplicit ? "'this'" : $"'{target.Syntax}'",
            _ => null,
        };
    }

    /// <summary>The name of a type that is compared by reference and made anew in a value, or null if there is none.</summary>
    public string? Unequal(IOperation value)
    {
        var origin = Origin(value);
        if (!_seen.Add(origin))
            return null;

        return origin switch
        {
            IAnonymousFunctionOperation or IMethodReferenceOperation => Captured(value) is null ? null : "function",
            IArrayCreationOperation or ICollectionExpressionOperation { Elements.Length: > 0 } => ByReference(origin.Type),
            IObjectCreationOperation creation => ByReference(creation.Type) ?? FirstUnequal(ComparedMembers(creation)),
            ITupleOperation tuple => FirstUnequal(tuple.Elements),
            IAnonymousObjectCreationOperation anonymous => FirstUnequal(Values(anonymous.Initializers)),
            IWithOperation copy when HasMemberwiseEquality(copy.Type) => FirstUnequal(Values(copy.Initializer.Initializers)),
            IInvocationOperation call when MakesSequence(call.TargetMethod) => call.Type?.ShortName(),
            _ => null,
        };
    }

    private IOperation Origin(IOperation value) => bodies.Origin(value, local => ferp.Lists(local.ContainingSymbol));

    private string? CapturedBy(IOperation code, SyntaxNode declaration, Func<ISymbol, bool> isRemade) =>
        code.Walk(inner => inner is not INameOfOperation)
            .Select(inner => inner switch
            {
                ILocalReferenceOperation { Local.IsConst: true } => null,
                IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance } when ferp.IsState(inner.Type) => "'this'",
                IInvocationOperation { TargetMethod: { MethodKind: MethodKind.LocalFunction } local } when IsOutside(local, declaration) =>
                    CapturedByLocal(local, isRemade),
                _ => inner.Variable() is { } variable && IsOutside(variable, declaration) && isRemade(variable) ? $"'{variable.Name}'" : null,
            })
            .FirstOrDefault(name => name is not null);

    private string? CapturedByLocal(IMethodSymbol function, Func<ISymbol, bool> isRemade) =>
        bodies.CodeOf(function) is { } code && _seen.Add(code) ? CapturedBy(code, function.DeclaringSyntaxReferences[0].GetSyntax(), isRemade) : null;

    private static bool IsOutside(ISymbol symbol, SyntaxNode declaration) =>
        !symbol.Locations.Any(at => at.SourceTree == declaration.SyntaxTree && declaration.Span.Contains(at.SourceSpan));

    // Delegates compare their targets by reference, and a struct is boxed anew for each.
    private bool IsRemadeTarget(IOperation target) =>
        target.Type?.IsValueType == true || ferp.IsState(target.Type) || Origin(target) is IObjectCreationOperation;

    private string? FirstUnequal(IEnumerable<IOperation> values) => values.Select(Unequal).FirstOrDefault(type => type is not null);

    private static IEnumerable<IOperation> Values(IEnumerable<IOperation> initializers) =>
        initializers.OfType<ISimpleAssignmentOperation>().Select(assignment => assignment.Value);

    private static IEnumerable<IOperation> ComparedMembers(IObjectCreationOperation creation) =>
        creation.Type is { } type && HasMemberwiseEquality(type)
            ? creation.Arguments
                .Where(argument => type.GetMembers(argument.Parameter?.Name ?? "").OfType<IPropertySymbol>().Any(property =>
                    property.Type.Is(argument.Parameter!.Type) && property.Locations.SequenceEqual(argument.Parameter.Locations)))
                .Where(argument => argument.Value is not IArrayCreationOperation { IsImplicit: true, Initializer.ElementValues.Length: 0 })
                .Select(argument => argument.Value)
                .Concat(Values(creation.Initializer?.Initializers ?? []))
            : [];

    private static bool HasMemberwiseEquality(ITypeSymbol? type) =>
        type is { IsRecord: true } && type.GetMembers(nameof(Equals)).All(equals => equals.IsImplicitlyDeclared);

    private static string? ByReference(ITypeSymbol? type) =>
        type is null or { TypeKind: TypeKind.TypeParameter or TypeKind.Error }
        || (type.FullName() != "System.Collections.Immutable.ImmutableArray" && HasOwnEquality(type))
            ? null
            : type.ShortName();

    private static bool HasOwnEquality(ITypeSymbol type) =>
        type.IsValueType || type.SelfAndBases().Any(owner => owner.SpecialType != SpecialType.System_Object && !owner.GetMembers(nameof(Equals)).IsEmpty);

    private bool MakesSequence(IMethodSymbol method) =>
        bodies.IsIterator(method)
        || (method.ContainingType.FullName(), method.Name) is ("System.String", "Split" or "ToCharArray")
            or ("System.Collections.Generic.List", "ToArray")
            or ("System.Threading.Channels.ChannelReader", "ReadAllAsync")
            or ("System.Linq.Enumerable" or "System.Linq.AsyncEnumerable",
                "ToArray" or "ToList" or "ToHashSet" or "ToDictionary" or "Select" or "SelectMany" or "Where" or "Distinct" or "Order" or "OrderBy" or "Concat");
}
