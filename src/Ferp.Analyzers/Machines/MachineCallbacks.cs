namespace Ferp.Analyzers;

/// <summary>Recognises the guards, selectors, entries and exits of a <c>Machine</c>. Stateless used by itself is left alone.</summary>
internal static class MachineCallbacks
{
    public static bool IsMachineContext(this ITypeSymbol? type) => type is { Name: "MachineContext", ContainingAssembly.Name: "Ferp.StateMachines" };

    /// <summary>The context of the machine whose phase a call configures, or null for any other call.</summary>
    public static IParameterSymbol? ConfiguredMachine(this IInvocationOperation call, ISymbol member) =>
        call.TargetMethod.ContainingType is { Name: "StateConfiguration", ContainingAssembly.Name: "Stateless" }
            ? call.Functions(member).SelectMany(function => function.Parameters).FirstOrDefault(parameter => parameter.Type.IsMachineContext())
            : null;

    /// <summary>The context of the machine that calls a lambda as it fires, or null for any other lambda.</summary>
    public static IParameterSymbol? MachineContextFor(this IAnonymousFunctionOperation lambda, ISymbol member) => lambda.Receiver()?.ConfiguredMachine(member);
}
