namespace Ferp.Testing;

/// <summary>
/// Notices when <c>WhenQuiet</c> sees too little. A long timer keeps an app from being quiet, and may put right what is wrong before the rule
/// is asked. So the rule is also tried, on the side, whenever such timers are all that is left.
/// </summary>
internal sealed class QuietChecks(Scenario scenario)
{
    private const int MaxLulls = 64;
    private const int Glance = 256;

    private static readonly TimeSpan Long = TimeSpan.FromSeconds(10);

    private readonly HashSet<(Rule Rule, int Timer)> heldUnder = [];
    private readonly Dictionary<(Rule Rule, int Timers), (int[] Timers, string Shortest, TimeSpan Length)> failedUnder = [];
    private ulong? onlyState;
    private bool hasSeenSeveral;

    /// <summary>How often all was quiet.</summary>
    public long Moments { get; private set; }

    /// <summary>How often that was after a step of the outside's.</summary>
    public long LaterMoments { get; private set; }

    /// <summary>How many schedules ended before all was quiet.</summary>
    public long Restless { get; set; }

    public void WasQuiet(Simulation simulation)
    {
        (Moments, LaterMoments) = (Moments + 1, LaterMoments + Math.Sign(simulation.Moves));
        if (!hasSeenSeveral && Fingerprint.Of(simulation.State, Glance).Exact is var state)
        {
            hasSeenSeveral = (onlyState ??= state) != state;
        }
    }

    /// <summary>Only timers keep the app from being quiet.</summary>
    public void WasIdle(Simulation simulation, Rule[] rules)
    {
        if (scenario.QuietDespite is not null || simulation.Timers.Exists(static timer => !timer.Timer!.Repeats && timer.Length < Long))
        {
            return;
        }

        var timers = simulation.Timers.FindAll(static timer => !timer.Timer!.Repeats);
        foreach (var rule in rules)
        {
            if (simulation.PropertyChecker.Test(rule) is null)
            {
                timers.ForEach(timer => heldUnder.Add((rule, timer.Tag)));
            }
            else if ((rule, timers.Sum(static timer => timer.Tag)) is var lull && failedUnder.Count < MaxLulls && !failedUnder.ContainsKey(lull))
            {
                var shortest = timers.MinBy(static timer => timer.Length)!;
                failedUnder[lull] = ([.. timers.Select(static timer => timer.Tag)], $"{shortest}", shortest.Length);
            }
        }
    }

    /// <summary>A rule that never holds while a timer runs is just waiting for it, unless that timer always leaves the same state to be checked.</summary>
    public IEnumerable<string> Warnings(Rule[] rules, long schedules, long moves)
    {
        foreach (var ((rule, _), (_, timer, length)) in failedUnder
            .Where(lull => !hasSeenSeveral || lull.Value.Timers.All(timer => heldUnder.Contains((lull.Key.Rule, timer)))).DistinctBy(lull => lull.Key.Rule))
        {
            yield return $"\"{rule.Name}\" is sometimes false while nothing is left but {timer}, and WhenQuiet waits for that timer. " +
                $"To check it then too, add .QuietDespite(TimeSpan.FromSeconds({(long)length.TotalSeconds})). If the wait is meant, add .QuietDespite(TimeSpan.MaxValue).";
        }

        if (Restless * 2 > schedules)
        {
            yield return $"{Show.Number(Restless)} of {Show.Count(schedules, "schedule")} never went quiet, so WhenQuiet saw little of them. Eventually suits an app that polls.";
        }
        else if (rules is [var first, ..] && moves > 0 && LaterMoments * 1000 < schedules)
        {
            yield return $"\"{first.Name}\" was hardly ever checked: after a first step, all was quiet only {Show.Count(LaterMoments, "time")} in {Show.Count(schedules, "schedule")}. " +
                "Allow more steps, look past long timers with QuietDespite, or use Eventually.";
        }
    }
}
