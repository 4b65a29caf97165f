using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Ferp.Functional.DI;

/// <summary>Looks through an assembly, when asked to.</summary>
internal static class AssemblyScanner
{
    public const string TrimmingAdvice = "Trimming may remove the types that a scan looks for. Name each runner with AddRunner instead.";

    /// <summary>The types of request and feed.</summary>
    [RequiresUnreferencedCode(TrimmingAdvice)]
    public static Type[] Subjects(Assembly assembly, Func<Type, bool>? filter) => [.. Classes(assembly, IsSubject, filter)];

    /// <summary>Each runner and source, with its role.</summary>
    [RequiresUnreferencedCode(TrimmingAdvice)]
    public static List<(Type Class, Type Role)> Servers(Assembly assembly, Func<Type, bool>? filter)
    {
        var found = (from type in Classes(assembly, type => type.GetInterfaces().Any(IsContract), filter)
                     let contracts = type.GetInterfaces().Where(IsContract)
                     where !contracts.Any(contract => RunnerDecoration.Takes(type, contract))
                     from contract in contracts
                     select (type, contract)).ToList();
        if (found.GroupBy(server => server.contract).FirstOrDefault(rivals => rivals.Count() > 1) is { } clash)
        {
            throw new InvalidOperationException(
                $"{Names.Of(clash.Key.GenericTypeArguments[0])} is served by {string.Join(" and ", clash.Select(server => Names.Of(server.type)))}. " +
                "Leave out all but one with the filter of AddRunnersFrom.");
        }

        return [.. found.Select(server => (server.type, server.contract.GetGenericTypeDefinition())).Distinct()];
    }

    private static bool IsContract(Type type) => InterfaceInvoker.Is(type, InterfaceInvoker.Runner) || InterfaceInvoker.Is(type, InterfaceInvoker.Source);

    private static bool IsSubject(Type? type) =>
        type is not null && (InterfaceInvoker.Is(type, typeof(Request<>)) || InterfaceInvoker.Is(type, typeof(Feed<>)) || IsSubject(type.BaseType));

    [RequiresUnreferencedCode(TrimmingAdvice)]
    private static IEnumerable<Type> Classes(Assembly assembly, Func<Type, bool> sought, Func<Type, bool>? filter)
    {
        ArgumentNullException.ThrowIfNull(assembly);
        return assembly.GetTypes()
            .Where(type => type is { IsClass: true, IsAbstract: false, ContainsGenericParameters: false } && sought(type) && filter?.Invoke(type) != false);
    }
}
