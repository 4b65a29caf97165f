using System.Globalization;
using System.Runtime.InteropServices;
using LanguageExt;

namespace Ferp.Testing;

/// <summary>Counts what a search has reached.</summary>
internal sealed class Coverage(Scenario scenario)
{
    private const int MaxWarnings = 20;

    private readonly Dictionary<string, long> actions = [];
    private readonly Dictionary<IMachine, long[]> machines = [];
    private readonly List<string> warnings = [];
    private readonly bool[] inputs = new bool[scenario.Inputs.Length];
    private readonly bool[] emitters = new bool[scenario.Emitters.Length];
    private readonly bool[] mishaps = new bool[scenario.Mishaps.Length];

    public long QuietMoments { get; set; }

    /// <summary>How many schedules ended before all was quiet.</summary>
    public long Restless { get; set; }

    /// <summary>Counts a use of an action, and says how many there have been.</summary>
    public long Applied(string action) => ++CollectionsMarshal.GetValueRefOrAddDefault(actions, action, out _);

    public void Used(MoveKind kind, int rule) => (kind is MoveKind.Input ? inputs : kind is MoveKind.Emit ? emitters : mishaps)[rule] = true;

    public void Moved(Occurrence step)
    {
        var transitions = Transitions.Of(step);
        for (var i = 0; i < transitions.Count; i++)
        {
            var machine = transitions[i].Machine;
            var counts = CollectionsMarshal.GetValueRefOrAddDefault(machines, machine, out _) ??= new long[machine.Permitted.Count];
            if (machine.IndexOf(transitions[i]) is >= 0 and var index)
            {
                counts[index]++;
            }
        }
    }

    public void Warn(string warning)
    {
        // A source that restarts says so as a warning, and here the explorer itself made it fail.
        if (warnings.Count < MaxWarnings && !warnings.Contains(warning) && !warning.Contains("failed, and starts again", StringComparison.Ordinal))
        {
            warnings.Add(warning);
        }
    }

    /// <summary>The report so far. <paramref name="gaps"/> says whether the search was wide enough for what it missed to mean something.</summary>
    public Exploration Report(Session session, long schedules, bool gaps)
    {
        var profiles = session.Profiles.ToList();
        var transitions = Sum(machines.SelectMany(machine => machine.Key.Permitted.Select((name, i) => ($"{machine.Key.Name}: {name}", machine.Value[i]))));
        var applied = Sum(actions.Select(action => (action.Key, action.Value)));
        var all = (gaps ? warnings.Concat(Gaps(profiles, schedules)) : warnings).Distinct().ToArray();
        string[] lines =
        [
            Line("Actions", applied.Select(action => $"{action.Key} {Number(action.Value)}")),
            Line("Requests", Tally(profiles.Where(profile => profile.Request is not null), "answered")),
            Line("Sources", Tally(profiles.Where(profile => profile.Request is null), "events")),
            transitions.IsEmpty ? "" : $"Transitions: {transitions.Values.Count(count => count > 0)} of {transitions.Count} taken\n",
            Line("Never taken", transitions.Filter(count => count == 0).Keys),
            .. all.Select(warning => $"Warning: {warning}\n"),
        ];
        return new()
        {
            Schedules = schedules,
            Steps = session.Moves,
            Actions = applied,
            Requests = Sum(profiles.Where(profile => profile.Request is not null).Select(profile => (profile.Name, profile.Started))),
            Transitions = transitions,
            Warnings = all,
            Coverage = string.Concat(lines),
        };
    }

    private static string Number(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    private static string Line(string title, IEnumerable<string> items) => string.Join(", ", items) is { Length: > 0 } list ? $"{title}: {list}\n" : "";

    private static Map<string, long> Sum(IEnumerable<(string Name, long Count)> counts) =>
        counts.Aggregate(Map<string, long>.Empty, (all, one) => all.AddOrUpdate(one.Name, count => count + one.Count, one.Count));

    private static IEnumerable<string> Tally(IEnumerable<Profile> profiles, string answered) =>
        profiles.GroupBy(profile => profile.Name).OrderBy(group => group.Key, StringComparer.Ordinal).Select(group =>
            $"{group.Key} {Number(group.Sum(profile => profile.Started))} ({Number(group.Sum(profile => profile.Answered))} {answered}, " +
            $"{Number(group.Sum(profile => profile.Failed))} failed{(group.First().Request is null ? "" : $", {Number(group.Sum(profile => profile.Cancelled))} cancelled")})");

    private IEnumerable<string> Gaps(List<Profile> profiles, long schedules) =>
    [
        .. scenario.Inputs.Where((_, i) => !inputs[i]).Select(input => $"{input.Verb} of {input.Name} was never possible."),
        .. scenario.Answerers.Where(answerer => !profiles.Exists(profile => profile.Answerer == answerer)).Select(answerer => $"The app never asked for {answerer.Selector}."),
        .. profiles.Where(profile => profile is { Answered: 0, Refusal: not null }).Select(profile => $"{profile.Name} was never answered: its function threw {Show.Value(profile.Refusal)}"),
        .. scenario.Emitters.Where((_, i) => !emitters[i]).Select(emitter => $"No running subscription took the events given for {emitter}."),
        .. scenario.Mishaps.Where((_, i) => !mishaps[i]).Select(mishap => $"Nothing called {mishap.Selector} was ever there to {(mishap.Kind is MoveKind.End ? "end" : "fail")}."),
        .. profiles.Where(profile => profile is { Request: null, Emitters: [] }).Select(profile => $"The subscription {profile.Name} was silent. Give it events with .Emit(…)."),
        .. Restless * 2 > schedules
            ? [$"{Number(Restless)} of {Show.Count(schedules, "schedule")} never went quiet, so WhenQuiet saw little of them. Eventually suits an app that polls."]
            : Array.Empty<string>(),
    ];
}
