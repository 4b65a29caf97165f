using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Ferp.Functional;
using Ferp.Functional.DI;
using Ferp.StateMachines;
using LanguageExt;

namespace Ferp.DevTools;

/// <summary>How many keys are in each phase of a machine.</summary>
/// <param name="Machine">The machine.</param>
/// <param name="Counts">The keys in each phase.</param>
/// <param name="Sampled">How many keys were read, if the counts are only of those.</param>
internal sealed record PhaseCounts(IGraphedMachine Machine, List<(string Phase, long Count)> Counts, int? Sampled);

/// <summary>A machine of a kind.</summary>
/// <param name="Machine">The machine.</param>
/// <param name="Part">Gets what the machine is over from a key's state: all of it, or a child that may be absent.</param>
internal sealed record KindMachine(IGraphedMachine Machine, Func<object, object?> Part)
{
    public Type PhaseType => Machine.GetType().GenericTypeArguments[1];

    /// <summary>It is empty for a key that has no phase.</summary>
    public string PhaseOf(BrowsedKey key)
    {
        try
        {
            return Part(key.State.Value!) is { } part ? $"{Machine.PhaseOf(part)}" : "";
        }
        catch (Exception)
        {
            // A lens may throw on a state that its machine has no part in.
            return "";
        }
    }
}

/// <summary>Finds a kind's machines with no key awake to move one, and counts the keys in their phases.</summary>
internal static class KindMachines
{
    private const int MaxMachines = 5;
    private const int Sample = 500;

    private static readonly ConditionalWeakTable<Type, KindMachine[]> Known = [];

    /// <summary>The machines of a type of state, and then of each child that is the only one of its type.</summary>
    public static KindMachine[] Of(Type state) => Known.GetValue(state, static state =>
    {
        var ofChildren = Members.Of(state).GroupBy(member => ContentOf(member.Type))
            .Where(child => child.Key != state && child.Key.Assembly == state.Assembly && !Members.IsMarked(child.Key) && child.ToList() is [{ IsSensitive: false }])
            .SelectMany(child => Held(child.Key).Select(machine => new KindMachine(machine, whole => Open(child.First(), whole))));
        return [.. Held(state).Select(machine => new KindMachine(machine, whole => whole)).Concat(ofChildren).Take(MaxMachines)];
    });

    /// <summary>Storage can count only tags. Where those are the phases they give the counts, and otherwise the first keys stand for all.</summary>
    public static async Task<List<PhaseCounts>> CountAsync(IKeyBrowser browser, BrowsedKind kind, KeyCounts all, Action<object?> learn, Secrets secrets)
    {
        var machines = Of(kind.State);
        var keys = machines is [] ? [] : (await browser.ListAsync(kind.Name, null, "", "", Sample).ConfigureAwait(false)).FindAll(key => key.State.Problem is null);
        keys.ForEach(key => learn(key.State.Value));
        List<PhaseCounts> counted = [];
        foreach (var machine in machines.Where(machine => !secrets.Covers(machine.PhaseType)))
        {
            var sample = keys.Select(key => (Phase: machine.PhaseOf(key), key.Tags)).ToList();
            counted.Add(all.Total > Sample && await CountByTagAsync(browser, kind, all, machine, sample).ConfigureAwait(false) is { } counts
                ? new(machine.Machine, counts, null)
                : new(machine.Machine, [.. sample.Where(key => key.Phase is not "").CountBy(key => key.Phase).Select(each => (each.Key, (long)each.Value))], all.Total > Sample ? keys.Count : null));
        }

        return counted;
    }

    /// <summary>Gives null unless every key of the sample has its phase as a tag, and no other phase, and all of those tags can be counted.</summary>
    private static async Task<List<(string Phase, long Count)>?> CountByTagAsync(
        IKeyBrowser browser, BrowsedKind kind, KeyCounts all, KindMachine machine, List<(string Phase, IReadOnlyList<string> Tags)> sample)
    {
        var phases = machine.Machine.Graph.Phases.Select(phase => phase.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        if (sample.TrueForAll(key => key.Phase is "") || !sample.TrueForAll(key => key.Tags.Where(phases.Contains).SequenceEqual(key.Phase is "" ? [] : [key.Phase], phases.Comparer)))
        {
            return null;
        }

        List<(string Phase, long Count)> counts = [];
        foreach (var phase in phases)
        {
            var listed = all.Tags.Where(each => phases.Comparer.Equals(each.Tag, phase)).ToList();
            var count = listed.Sum(each => each.Count);

            // Other tags may have crowded a rare phase out of the list.
            string[] spellings = listed is [] && all.Tags.Count > IKeyBrowser.MaxRows ? [phase, phase.ToLowerInvariant(), phase.ToUpperInvariant(), JsonNamingPolicy.CamelCase.ConvertName(phase)] : [];
            foreach (var tag in spellings.Distinct())
            {
                count += (await browser.ListAsync(kind.Name, tag, "", "", Sample).ConfigureAwait(false)).Count;
                if (count >= Sample)
                {
                    return null;
                }
            }

            counts.AddRange(count > 0 ? [(phase, count)] : []);
        }

        return counts;
    }

    private static Type ContentOf(Type type) =>
        type.IsGenericType && (type.GetGenericTypeDefinition() == typeof(Option<>) || FSharpTypes.Is(type, "FSharpOption")) ? type.GenericTypeArguments[0] : type;

    private static object? Open(Member member, object owner) => member.Read(owner) switch
    {
        var child when child is null || ContentOf(member.Type) == member.Type => child,
        IEnumerable option => option.Cast<object>().FirstOrDefault(),
        var some => member.Type.GetProperty("Value")!.GetValue(some),
    };

    /// <summary>The machines over a type that static fields of its assembly hold.</summary>
    private static IGraphedMachine[] Held(Type state)
    {
        try
        {
            return [.. state.Assembly.GetTypes().Where(type => !type.ContainsGenericParameters)
                .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
                .Where(field => field.FieldType is { IsGenericType: true, GenericTypeArguments: [var own, _, _] } type && own == state && type.GetGenericTypeDefinition() == typeof(Machine<,,>))
                .Where(field => !Members.IsMarked(field.FieldType.GenericTypeArguments[1]))
                .Select(field => field.GetValue(null)).OfType<IGraphedMachine>().Distinct()];
        }
        catch (Exception failure) when (failure is ReflectionTypeLoadException or TypeLoadException or IOException or TargetInvocationException or TypeInitializationException)
        {
            return [];
        }
    }
}
