using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Ferp.Analyzers;

/// <summary>Learns which messages a state takes from the apps, kinds and children's update functions that the project names.</summary>
internal sealed class MessageTypes(FerpSymbols ferp, MemberBodies bodies, Compilation compilation)
{
    private readonly Lazy<List<(ITypeSymbol State, ITypeSymbol Message)>> _declared = new(() =>
    [
        .. from tree in compilation.SyntaxTrees
           from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
           where name is GenericNameSyntax { Identifier.ValueText: "App" or "Kind", Arity: 2 } or { Identifier.ValueText: "WithUpdate" }
           let symbol = bodies.ModelOf(tree).GetSymbolInfo(name).Symbol
           where ferp.Owns(symbol)
           from pair in Declared(symbol)
           select pair,
    ]);

    /// <summary>The types that a state's update functions take. None when there may be one that this project does not show.</summary>
    public List<ITypeSymbol> Of(ITypeSymbol state) =>
        state.IsOpen() || !state.ContainingAssembly.Is(compilation.Assembly) || !_declared.Value.Any(pair => pair.State.Is(state))
            ? []
            : [.. _declared.Value.Where(pair => pair.State.Is(state) || pair.State.IsOpen()).Select(pair => pair.Message).Distinct<ITypeSymbol>(SymbolEqualityComparer.Default)];

    private static IEnumerable<(ITypeSymbol State, ITypeSymbol Message)> Declared(ISymbol? symbol) => symbol switch
    {
        INamedTypeSymbol { Arity: 2 } app => [(app.TypeArguments[0], app.TypeArguments[1])],
        IMethodSymbol { Arity: 1, ContainingType: { Arity: > 0 } child } update => [(child.TypeArguments.Last(), update.TypeArguments[0])],
        _ => [],
    };
}
