namespace Ferp.Analyzers;

/// <summary>Recognises Ferp.Functional's types, and the shapes of the functions that users write for it.</summary>
internal sealed class FerpSymbols(INamedTypeSymbol effect)
{
    public bool Owns(ISymbol? symbol) =>
        symbol?.ContainingAssembly is { } assembly && (assembly.Is(effect.ContainingAssembly) || assembly.Name is "Ferp.StateMachines" or "Ferp.Persistence");

    public bool IsCall(IOperation operation, string name) => operation is IInvocationOperation { TargetMethod: var method } && method.Name == name && Owns(method);

    public bool IsSub(ITypeSymbol? type) => type?.Name == "Sub" && Owns(type);

    public bool HoldsWork(ITypeSymbol? type) => type?.Mentions(part => IsEffect(part) || IsSub(part)) == true;

    /// <summary>The <c>T</c> of an <c>Fx&lt;T&gt;</c>, or null for any other type.</summary>
    public ITypeSymbol? ValueOf(ITypeSymbol? type) =>
        type.SelfAndBases().OfType<INamedTypeSymbol>().FirstOrDefault(each => each is { Name: "Fx", Arity: 1 } && Owns(each))?.TypeArguments[0];

    /// <summary>The <c>TState</c> of <c>Func&lt;TState, (TState, Eff)&gt;</c>, or null for any other type.</summary>
    public ITypeSymbol? StateOfAction(ITypeSymbol? type) =>
        type is INamedTypeSymbol { DelegateInvokeMethod: { Parameters.Length: 1 } call } && StateIn(call.ReturnType) is { } state
        && state.SelfAndBases().Concat(state.AllInterfaces).Any(call.Parameters[0].Type.Is)
            ? state
            : null;

    public bool IsEffect(ITypeSymbol? type) => type.SelfAndBases().Any(effect.Is);

    /// <summary>The <c>TState</c> of <c>(TState, Eff)</c>, or null for any other type.</summary>
    public ITypeSymbol? StateIn(ITypeSymbol? type) =>
        type is INamedTypeSymbol { IsTupleType: true, TupleElements: { Length: 2 } pair } && IsEffect(pair[1].Type) ? pair[0].Type : null;

    /// <summary>As <see cref="StateIn"/>, and also where the pair is wrapped, as in an <c>Either</c>, or has more beside it.</summary>
    public ITypeSymbol? StateInResult(ITypeSymbol? type) => type switch
    {
        INamedTypeSymbol { IsTupleType: true, TupleElements: { Length: >= 2 } parts } => IsEffect(parts[1].Type) ? parts[0].Type : null,
        INamedTypeSymbol { Arity: > 0 } wrapper when IsWrapper(wrapper) => wrapper.TypeArguments.Select(StateInResult).FirstOrDefault(state => state is not null),
        _ => null,
    };

    /// <summary>The state type of an action or an update function: one that takes a state, or belongs to it, and returns it with an effect.</summary>
    public ITypeSymbol? StateOf(IMethodSymbol function) =>
        StateInResult(function.ReturnType) is { } state && (function.Parameters.Any(parameter => parameter.Type.Is(state)) || IsMemberOf(function, state))
            ? state
            : null;

    public static bool IsMemberOf(IMethodSymbol function, ITypeSymbol state) =>
        function is { IsStatic: false, ContainingSymbol: ITypeSymbol owner } && owner.SelfAndBases().Any(state.Is);

    /// <summary>Whether a type declares actions or a machine on itself, and so is replaced at each step.</summary>
    public bool IsState(ITypeSymbol? type) =>
        type is not null && type.GetMembers().Any(member => member switch
        {
            IMethodSymbol method => type.Is(StateOf((method.ReturnType as INamedTypeSymbol)?.DelegateInvokeMethod ?? method)),
            IFieldSymbol { Type: INamedTypeSymbol { Name: "Machine", Arity: 3 } machine } => Owns(machine) && type.Is(machine.TypeArguments[0]),
            _ => false,
        });

    /// <summary>Whether a function returns subscriptions, and so is called after every step.</summary>
    public bool Lists(ISymbol? function) =>
        function is IMethodSymbol { ReturnType: var result }
        && result.Mentions(IsSub) && !result.Mentions(type => type.TypeKind == TypeKind.Delegate);

    /// <summary>The state type of a named function that lists subscriptions from a state and nothing else, as an app's <c>Subscribe</c> does.</summary>
    public ITypeSymbol? StateListedBy(IMethodSymbol function) =>
        Lists(function) && function switch
        {
            { MethodKind: MethodKind.AnonymousFunction } => null,
            { Parameters.Length: 1 } => function.Parameters[0].Type,
            { Parameters.Length: 0, IsStatic: false } => function.ContainingSymbol as ITypeSymbol,
            _ => null,
        } is { } state && IsState(state)
            ? state
            : null;

    /// <summary>The state type of the app whose <c>Subscribe</c> an assignment sets, or null for any other operation.</summary>
    public ITypeSymbol? StateSubscribedBy(IOperation operation) =>
        operation is ISimpleAssignmentOperation { Target: IPropertyReferenceOperation { Property: { Name: "Subscribe", ContainingType: { Name: "App" } app } } } && Owns(app)
            ? app.TypeArguments[0]
            : null;

    // A task, a function or a collection of results comes from code that drives a store, and not from an action.
    private bool IsWrapper(INamedTypeSymbol type) =>
        type.Name is "Either" or "Option" or "Fin" or "Validation" or "Nullable" or "Result" or "OneOf" or "ErrorOr" or "Maybe"
        || (!type.DeclaringSyntaxReferences.IsEmpty && type.TypeKind != TypeKind.Delegate && !IsEffect(type));
}
