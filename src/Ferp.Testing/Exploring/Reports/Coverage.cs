using System.Runtime.InteropServices;
using LanguageExt;

namespace Ferp.Testing;

/// <summary>Counts what a search has reached.</summary>
internal sealed class Coverage(Scenario scenario)
{
    private const int MaxWarnings = 20;

    private readonly Dictionary<string, long> actions = [];
    private readonly StepNames names = new();
    private readonly Dictionary<IMachine, long[]> machines = [];
    private readonly List<string> warnings = [];
    private readonly bool[] inputs = new bool[scenario.Inputs.Length];
    private readonly bool[] emitters = new bool[scenario.Emitters.Length];
    private readonly bool[] disruptions = new bool[scenario.Disruptions.Length];
    private readonly System.Collections.Generic.HashSet<object> used = new(ReferenceEqualityComparer.Instance);

    public QuietChecks Quiet { get; } = new(scenario);

    /// <summary>The situations of <c>Sometimes</c> that no schedule has reached.</summary>
    public List<Rule> Unreached { get; } = [.. scenario.Rules.Where(rule => rule.Kind is RuleKind.Sometimes)];

    /// <summary>Counts a use of an action, and says how many there have been.</summary>
    public long Applied(Occurrence step) => ++CollectionsMarshal.GetValueRefOrAddDefault(actions, names.Of(step), out _);

    public void Used(MoveKind kind, int rule) => (kind is MoveKind.Input ? inputs : kind is MoveKind.Emit ? emitters : disruptions)[rule] = true;

    public T Used<T>(T described)
        where T : class
    {
        used.Add(described);
        return described;
    }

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
        // A source that restarts says so as a warning, as does the outbox, and here the explorer itself made them fail.
        if (warnings.Count < MaxWarnings && !warnings.Contains(warning) && !warning.Contains("failed, and starts again", StringComparison.Ordinal)
            && !warning.Contains("in the outbox failed", StringComparison.Ordinal))
        {
            warnings.Add(warning);
        }
    }

    /// <summary>The report so far. <paramref name="gaps"/> says whether the search was wide enough for what it missed to mean something.</summary>
    public Exploration Report(Session session, long schedules, bool gaps)
    {
        var (workInfos, lack) = (session.WorkInfos.ToList(), session.Budget?.Lack);
        var transitions = Sum(machines.SelectMany(machine => machine.Key.Permitted.Select((name, i) => ($"{machine.Key.Name}: {name}", machine.Value[i]))));
        var applied = Sum(actions.Select(action => (action.Key, action.Value)));
        var all = (gaps ? warnings.Concat(Gaps(workInfos)).Concat(Quiet.Warnings(session.RulesOf(RuleKind.Quiet), schedules, session.Moves)) : warnings)
            .Concat(lack is null ? [] : [$"The search used up {lack}, and stopped after {Show.Count(schedules, "schedule")}. Give it more with .Within(…), or ask for less."]).Distinct().ToArray();
        string[] lines =
        [
            Line("Actions", applied.Select(action => $"{action.Key} {Show.Number(action.Value)}")),
            Line("Requests", Tally(workInfos.Where(workInfo => workInfo.Request is not null), "answered")),
            Line("Sources", Tally(workInfos.Where(workInfo => workInfo.Request is null), "events")),
            transitions.IsEmpty ? "" : $"Transitions: {transitions.Values.Count(count => count > 0)} of {transitions.Count} taken\n",
            Line("Never taken", transitions.Filter(count => count == 0).Keys),
            .. all.Select(warning => $"Warning: {warning}\n"),
        ];
        return new()
        {
            Schedules = schedules,
            Steps = session.Moves,
            Actions = applied,
            Requests = Sum(workInfos.Where(workInfo => workInfo.Request is not null).Select(workInfo => (workInfo.Name, workInfo.Started))),
            Transitions = transitions,
            Warnings = all,
            RanOutOfBudget = lack is not null,
            Coverage = string.Concat(lines),
        };
    }

    private static string Line(string title, IEnumerable<string> items) => string.Join(", ", items) is { Length: > 0 } list ? $"{title}: {list}\n" : "";

    private static Map<string, long> Sum(IEnumerable<(string Name, long Count)> counts) =>
        counts.Aggregate(Map<string, long>.Empty, (all, one) => all.AddOrUpdate(one.Name, count => count + one.Count, one.Count));

    private static IEnumerable<string> Tally(IEnumerable<WorkInfo> workInfos, string answered) =>
        workInfos.GroupBy(workInfo => workInfo.Name).OrderBy(group => group.Key, StringComparer.Ordinal).Select(group =>
            $"{group.Key} {Show.Number(group.Sum(workInfo => workInfo.Started))} ({Show.Number(group.Sum(workInfo => workInfo.Answered))} {answered}, " +
            $"{Show.Number(group.Sum(workInfo => workInfo.Failed))} failed{(group.First().Request is null ? "" : $", {Show.Number(group.Sum(workInfo => workInfo.Cancelled))} cancelled")})");

    private IEnumerable<string> Gaps(List<WorkInfo> workInfos) =>
    [
        .. scenario.Inputs.Where((_, i) => !inputs[i]).Select(input => $"{(input.Effect is null ? "" : $"{input.Verb} of ")}{input.Name} was never possible."),
        .. scenario.Answerers.Where(answerer => !workInfos.Exists(workInfo => workInfo.Answerer == answerer)).Select(answerer => $"The app never asked for {answerer.Selector}."),
        .. workInfos.Where(workInfo => workInfo is { Answered: 0, Refusal: not null })
            .Select(workInfo => $"{workInfo.Name} was never answered: its function threw {Show.Value(workInfo.Refusal)}"),
        .. scenario.Emitters.Where((_, i) => !emitters[i]).Select(emitter => $"No running subscription took the events given for {emitter}."),
        .. scenario.Disruptions.Where((_, i) => !disruptions[i])
            .Select(disruption => $"Nothing called {disruption.Selector} was ever there to {(disruption.Kind is MoveKind.End ? "end" : "fail")}."),
        .. workInfos.Where(workInfo => workInfo is { Request: null, Emitters: [] }).Select(workInfo => $"The subscription {workInfo.Name} was silent. Give it events with .Emit(…)."),
        .. scenario.Reactions.Where(reaction => !workInfos.Exists(workInfo => workInfo.Reactions.Contains(reaction))).Select(reaction => $"The app never asked for {reaction.Selector}."),
        .. scenario.Passages.Where(passage => !used.Contains(passage)).Select(passage => $"No {Names.Of(passage.Type)} was ever on its way, to be repeated, dropped or kept in order."),
        .. scenario.Rules.Where(rule => rule.Kind is RuleKind.Request && !used.Contains(rule))
            .Select(rule => $"\"{rule.Name}\" was never checked: the app made no {Names.Of(rule.Request!)}. Describe an input that leads to one."),
        .. scenario.System.Unexplored,
    ];
}
