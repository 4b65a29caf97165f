namespace Ferp.Analyzers;

/// <summary>Recognises Ferp.Functional's types, and the shapes of the functions that users write for it.</summary>
internal sealed class FerpSymbols(INamedTypeSymbol effect)
{
    public bool Owns(ISymbol? symbol) => symbol?.ContainingAssembly.Is(effect.ContainingAssembly) == true;

    public bool IsEffect(ITypeSymbol? type) => type.SelfAndBases().Any(effect.Is);

    /// <summary>The <c>TState</c> of <c>(TState, Eff)</c>, or null for any other type.</summary>
    public ITypeSymbol? StateIn(ITypeSymbol? type) =>
        type is INamedTypeSymbol { IsTupleType: true, TupleElements: { Length: 2 } pair } && IsEffect(pair[1].Type) ? pair[0].Type : null;

    /// <summary>The state type of an action or an update function: one that takes a state, or belongs to it, and returns it with an effect.</summary>
    public ITypeSymbol? StateOf(IMethodSymbol function) =>
        StateIn(function.ReturnType) is { } state && (function.Parameters.Any(parameter => parameter.Type.Is(state)) || IsMemberOf(function, state))
            ? state
            : null;

    public static bool IsMemberOf(IMethodSymbol function, ITypeSymbol state) =>
        function is { IsStatic: false, ContainingSymbol: ITypeSymbol owner } && owner.SelfAndBases().Any(state.Is);

    /// <summary>Whether a type declares actions on itself, and so is replaced at each step.</summary>
    public bool IsState(ITypeSymbol? type) =>
        type is not null && type.GetMembers().OfType<IMethodSymbol>().Any(method =>
            type.Is(StateOf((method.ReturnType as INamedTypeSymbol)?.DelegateInvokeMethod ?? method)));

    /// <summary>Whether a function returns subscriptions, and so is called after every step.</summary>
    public bool Lists(ISymbol? function) =>
        function is IMethodSymbol { ReturnType: var result }
        && result.Mentions(type => type.Name == "Sub" && Owns(type)) && !result.Mentions(type => type.TypeKind == TypeKind.Delegate);
}
