namespace Ferp.Testing;

/// <summary>The lengths of time that are worth letting pass, in milliseconds, for a run whose clock must be a real one.</summary>
internal static class Pauses
{
    private static readonly TimeSpan[] Usual = [TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(1), TimeSpan.FromHours(1), TimeSpan.FromDays(1)];

    public static long Draw(TimeSpan pause) => (long)Math.Ceiling(Math.Min(pause.TotalMilliseconds, Move.LongestPause));

    /// <summary>Those that the test gave, or else the usual ones, if the app can tell.</summary>
    public static TimeSpan[] Given(Session session) => session.Scenario.Pauses.Length == 0 && session.ReadsClock ? Usual : session.Scenario.Pauses;

    /// <summary>
    /// One pause into each stretch from which a new timer, of any length that the app has used, would fall in another place among those that
    /// are running. A stretch begins where such a timer would be due together with one of them.
    /// </summary>
    public static IEnumerable<TimeSpan> IntoEachGap(Simulation simulation, TimeSpan gap)
    {
        var edges = simulation.Timers.SelectMany(timer => simulation.Session.Leads.Select(length => Left(simulation, timer) - length))
            .Where(edge => edge >= TimeSpan.Zero && edge < gap).Append(gap).Distinct().Order().ToList();
        return edges.Zip(edges.Skip(1), static (from, to) => from + ((to - from) / 2));
    }

    /// <summary>A pause from which a new timer, or the last of a chain, would fall just after one that is running. It is zero or less if there is none.</summary>
    public static TimeSpan IntoAnyGap(Simulation simulation, SeededRandom random)
    {
        var (timers, lengths) = (simulation.Timers, simulation.Session.Leads);
        if (timers.Count == 0 || lengths.Count == 0)
        {
            return TimeSpan.Zero;
        }

        var (due, lead) = (Left(simulation, timers[random.Below(timers.Count)]), lengths[random.Below(lengths.Count)]);
        var room = timers.Select(timer => Left(simulation, timer) - due).Where(later => later > TimeSpan.Zero).Append(lead).Min();
        return due - lead + (room * (1 + random.Below(7)) / 8);
    }

    /// <summary>How long a process may be down: not at all, until each deadline is overdue, or for a time that the app can tell.</summary>
    public static IEnumerable<TimeSpan> Outages(Simulation simulation) => simulation.Timers
        .Where(static timer => timer.Subject is DeadlineSub or Chore { WakesKey: true }).Select(timer => Left(simulation, timer))
        .Concat(Given(simulation.Session)).Where(static down => down > TimeSpan.Zero).Prepend(TimeSpan.Zero).Distinct();

    public static TimeSpan Left(Simulation simulation, InterceptedWork timer) => timer.Timer!.Due - simulation.Clock.Elapsed;
}
