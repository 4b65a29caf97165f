using System.Reflection;
using System.Runtime.CompilerServices;
using Ferp.Functional;
using Ferp.Functional.DI;
using Ferp.StateMachines;

namespace Ferp.DevTools;

/// <summary>How many keys are in each phase of a machine.</summary>
/// <param name="Machine">The machine.</param>
/// <param name="Counts">The keys in each phase.</param>
/// <param name="Sampled">How many keys were read, if the counts are only of those.</param>
internal sealed record PhaseCounts(IGraphedMachine Machine, List<(string Phase, long Count)> Counts, int? Sampled);

/// <summary>Finds a kind's machines with no key awake to move one, and counts the keys in their phases.</summary>
internal static class KindMachines
{
    private const int MaxMachines = 5;
    private const int Sample = 500;

    private static readonly ConditionalWeakTable<Type, IGraphedMachine[]> Known = [];

    /// <summary>The machines of a type of state that static fields of its assembly hold.</summary>
    public static IGraphedMachine[] Of(Type state) => Known.GetValue(state, static state =>
    {
        try
        {
            return [.. state.Assembly.GetTypes().Where(type => !type.ContainsGenericParameters)
                .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
                .Where(field => field.FieldType is { IsGenericType: true, GenericTypeArguments: [var own, _, _] } type && own == state && type.GetGenericTypeDefinition() == typeof(Machine<,,>))
                .Where(field => !Members.IsMarked(field.FieldType.GenericTypeArguments[1]))
                .Select(field => field.GetValue(null)).OfType<IGraphedMachine>().Distinct().Take(MaxMachines)];
        }
        catch (Exception failure) when (failure is ReflectionTypeLoadException or TypeLoadException or IOException or TargetInvocationException or TypeInitializationException)
        {
            return [];
        }
    });

    /// <summary>Storage can count only tags. Where those are the phases they give the counts, and otherwise the first keys stand for all.</summary>
    public static async Task<List<PhaseCounts>> CountAsync(IKeyBrowser browser, BrowsedKind kind, KeyCounts all, Action<object?> learn, Secrets secrets)
    {
        var machines = Of(kind.State);
        var keys = machines is [] ? [] : (await browser.ListAsync(kind.Name, null, "", "", Sample).ConfigureAwait(false)).FindAll(key => key.State.Problem is null);
        keys.ForEach(key => learn(key.State.Value));
        return [.. machines.Where(machine => !secrets.Covers(machine.GetType().GenericTypeArguments[1])).Select(machine =>
        {
            var phases = machine.Graph.Phases.Select(phase => phase.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
            var isTagged = all.Tags.Count <= IKeyBrowser.MaxRows && keys.TrueForAll(key => key.Tags.Where(phases.Contains).SequenceEqual([PhaseOf(machine, key)], phases.Comparer));
            return isTagged
                ? new PhaseCounts(machine, [.. all.Tags.Where(tag => phases.Contains(tag.Tag)).Select(tag => (phases.First(phase => phases.Comparer.Equals(phase, tag.Tag)), tag.Count))], null)
                : new(machine, [.. keys.CountBy(key => PhaseOf(machine, key)).Select(each => (each.Key, (long)each.Value))], all.Total > Sample ? keys.Count : null);
        })];
    }

    public static string PhaseOf(IGraphedMachine machine, BrowsedKey key)
    {
        try
        {
            return $"{machine.PhaseOf(key.State.Value)}";
        }
        catch (Exception)
        {
            // A lens may throw on a state that its machine has no part in.
            return "";
        }
    }
}
