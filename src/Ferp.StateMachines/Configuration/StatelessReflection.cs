using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using Stateless;

namespace Ferp.StateMachines;

/// <summary>What <c>GetInfo</c> leaves out, read from Stateless's private members. No other file depends on those.</summary>
internal static class StatelessReflection
{
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly Assembly Stateless = typeof(FiringMode).Assembly;

    public static object? UnhandledTriggerAction<TPhase, TTrigger>(StateMachine<TPhase, TTrigger> machine) => Read(machine, "_unhandledTriggerAction");

    public static Dictionary<TTrigger, Type[]> Parameters<TPhase, TTrigger>(StateMachine<TPhase, TTrigger> machine)
        where TTrigger : notnull =>
        ((IDictionary<TTrigger, StateMachine<TPhase, TTrigger>.TriggerWithParameters>)Read(machine, "_triggerConfiguration")!)
            .ToDictionary(entry => entry.Key, entry => entry.Value.ArgumentTypes.ToArray());

    public static Dictionary<TPhase, TPhase> InitialTransitions<TPhase, TTrigger>(StateMachine<TPhase, TTrigger> machine)
        where TPhase : notnull =>
        Representations(machine).Values.Cast<object>()
            .Where(phase => (bool)Read(phase, "HasInitialTransition")!)
            .ToDictionary(phase => (TPhase)Read(phase, "UnderlyingState")!, phase => (TPhase)Read(phase, "InitialTransitionTarget")!);

    /// <summary>
    /// Where an asynchronous function was configured, or null. Looking at every function that the machine holds finds all of
    /// the <c>Async</c> methods at once, and also an <c>async</c> lambda given to a synchronous one.
    /// </summary>
    public static string? FindAsynchronous<TPhase, TTrigger>(StateMachine<TPhase, TTrigger> machine)
    {
        var phases = Representations(machine);
        HashSet<object> seen = new([machine, .. phases.Values], ReferenceEqualityComparer.Instance);
        foreach (DictionaryEntry phase in phases)
        {
            if (HoldsAsynchronous(phase.Value!, seen))
            {
                return $"the phase {phase.Key}";
            }
        }

        return HoldsAsynchronous(machine, seen) ? "OnTransitioned or OnTransitionCompleted" : null;
    }

    private static bool HoldsAsynchronous(object holder, HashSet<object> seen) =>
        (holder is Delegate { Method: var method }
            && (typeof(Task).IsAssignableFrom(method.ReturnType) || method.IsDefined(typeof(AsyncStateMachineAttribute))))
        || Contents(holder).OfType<object>().Any(part => seen.Add(part) && HoldsAsynchronous(part, seen));

    private static IEnumerable Contents(object holder) => holder switch
    {
        Delegate { HasSingleTarget: false } many => many.GetInvocationList(),
        Delegate function => function.Target?.GetType().Assembly == Stateless ? new[] { function.Target } : [],
        _ when holder.GetType().Assembly == Stateless => Fields(holder.GetType()).Select(field => field.GetValue(holder)),
        IDictionary dictionary => dictionary.Values,
        IList list => list,
        _ => Array.Empty<object>(),
    };

    private static IEnumerable<FieldInfo> Fields(Type? type) => type is null ? [] : type.GetFields(Own).Concat(Fields(type.BaseType));

    private static IDictionary Representations<TPhase, TTrigger>(StateMachine<TPhase, TTrigger> machine) => (IDictionary)Read(machine, "_stateConfiguration")!;

    private static object? Read(object holder, string member) =>
        holder.GetType().GetField(member, Own) is { } field ? field.GetValue(holder)
        : holder.GetType().GetProperty(member, Own) is { } property ? property.GetValue(holder)
        : throw new NotSupportedException(
            $"Stateless {Stateless.GetName().Version} has no '{member}', which Ferp.StateMachines reads. Use Stateless 5.20.1, and do not trim it.");
}
