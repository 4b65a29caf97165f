namespace Ferp.Testing;

/// <summary>Each way to explore, from the first schedule to the report.</summary>
internal static class Searches
{
    /// <summary>How often a failure is replayed before it is believed, since one that comes and goes would make a test flake.</summary>
    private const int Confirmations = 3;

    public static Exploration Randomly(Scenario scenario, int schedules, int steps, int seed)
    {
        var (session, random) = (new Session(scenario), new SeededRandom((ulong)seed));
        var search = new RandomSearch(session, random, steps, PurityEffort.Sampled);
        var (last, tried) = FirstFailure(scenario, Enumerable.Range(0, schedules).Select(_ => search.Next()));
        return Conclude(session, tried, gaps: last.Verdict is null, finish: report =>
        {
            (report.Seed, report.Failure) = (seed, Explain(last, random) ?? Unchecked(session));
            report.Summary = last.Verdict is null
                ? $"{Show.Count(tried, "random schedule")} passed, with {Show.Count(report.Steps, "step")} in all (seed {seed})."
                : $"Found in schedule {tried} of seed {seed}, and shrunk from {Show.Count(last.Verdict.Moves, "step")}.";
        });
    }

    public static Exploration Exhaustively(Scenario scenario, int steps, int values, int maxSchedules)
    {
        var session = new Session(scenario);
        var search = new ExhaustiveSearch(session, values, PurityEffort.Sampled);
        var (last, tried) = FirstFailure(scenario, search.Runs(steps).TakeWhile((_, i) => i < maxSchedules));
        var exhausted = last.Verdict is null && search.Depth == steps;
        return Conclude(session, exhausted ? search.Schedules : tried, gaps: last.Verdict is null, finish: report =>
        {
            report.Failure = Explain(last, new(0)) ?? Unchecked(session);
            report.Exhausted = exhausted && report.Failure is null;
            var sampled = search.WasSampled ? $" Some generators have more values than the {values} tried." : "";
            report.Summary = last.Verdict is not null ? $"Found in schedule {tried} of an exhaustive search."
                : !exhausted ? $"The bound of {Show.Count(steps, "step")} was not exhausted: the search stopped at its limit of {Show.Count(maxSchedules, "schedule")}. " +
                    $"Every schedule of up to {Show.Count(search.Depth, "step")} passed.{sampled}"
                : $"The bound was exhausted: all {Show.Count(search.Schedules, "schedule")} of up to {Show.Count(steps, "step")} passed" +
                    $"{(search.WasCut ? "" : ", and there is no longer one")}.{sampled}";
        });
    }

    public static Exploration Replay(Scenario scenario, string token, Action<StoreOptions>? configure)
    {
        var (moves, session) = (ReplayTokens.Read(token, scenario), new Session(scenario));

        // Someone who steps through a replay, or records it, should see each action applied once.
        var run = new Run(session, PurityEffort.Counting, TargetMatching.Token, configure);
        var skipped = moves.Count(move => !run.Play(move) && run.Verdict is null);
        if (run.Conclude().Verdict is null && new Run(new(scenario), PurityEffort.Full, TargetMatching.Token).Play([.. moves]).Conclude() is { Verdict: not null } strict)
        {
            run = strict;
        }

        if (skipped > 0)
        {
            session.Coverage.Warn($"{skipped} of the token's {Show.Count(moves.Count, "step")} can no longer happen.");
        }

        return Conclude(session, 1, gaps: false, finish: report =>
            (report.Failure, report.Summary) = run.Verdict is { } verdict ? (new ExplorationFailure(run, verdict), "") : (null, "The schedule passed."));
    }

    /// <summary>A property that was never checked has not passed.</summary>
    private static ExplorationFailure? Unchecked(Session session)
    {
        if (session.RulesOf(RuleKind.Quiet) is not [var rule, ..] || session.Coverage.QuietMoments > 0)
        {
            return null;
        }

        var run = new Run(session, PurityEffort.None);
        run.Simulation.PropertyChecker.Find(new(
            FailureKind.Setup,
            rule.Name,
            $"\"{rule.Name}\" could not be checked: the app is never quiet",
            "It always has a request in flight or a delay running. Allow more steps, or use Eventually in place of WhenQuiet."));
        return new(run, run.Verdict!);
    }

    /// <summary>Takes the coverage first, so that the runs of shrinking are not in it.</summary>
    private static Exploration Conclude(Session session, long schedules, Action<Exploration> finish, bool gaps)
    {
        var report = session.Coverage.Report(session, schedules, gaps);
        finish(report);
        return report;
    }

    private static (Run Last, long Tried) FirstFailure(Scenario scenario, IEnumerable<Run> runs)
    {
        const int Glance = 64;
        var (initial, shown) = (Fingerprint.Of(scenario.App.Initial, Glance), Show.Value(scenario.App.Initial));
        var (last, tried) = ((Run?)null, 0L);
        foreach (var run in runs)
        {
            (last, tried) = (run, tried + 1);

            // Every schedule shares the first state, so a change to it that no purity check saw would spoil all that follow.
            if (run.Verdict is not { Kind: FailureKind.Impurity } && Fingerprint.Of(scenario.App.Initial, Glance) != initial)
            {
                run.Simulation.PropertyChecker.Overrule(PurityCheck.Mutation("init", "Something changed the app's first state in place", shown));
            }

            if (run.Verdict is not null)
            {
                break;
            }
        }

        return (last!, tried);
    }

    private static ExplorationFailure? Explain(Run found, SeededRandom random)
    {
        if (found.Verdict is null)
        {
            return null;
        }

        var run = Confirm(found);
        if (run != found || run.Verdict!.Kind is FailureKind.Impurity)
        {
            run = Shrink(run, random);
            run = run.Verdict!.Kind is FailureKind.Impurity ? run : Confirm(run);
        }

        return new(run, run.Verdict!);
    }

    /// <summary>Waiting in vain is slow, so shrinking first waits less, and starts again if what it then finds was only slow.</summary>
    private static Run Shrink(Run found, SeededRandom random)
    {
        const int ShortPatience = 40;
        var session = found.Session;
        if (session.Has(RuleKind.Eventually) && found.Verdict!.Kind is FailureKind.Property)
        {
            session.Patience = ShortPatience;
            var shrunk = new Shrinker(session, found, random).Shrink();
            session.Patience = Session.FullPatience;
            if (new Run(session, PurityEffort.None).Play(shrunk.Moves()).Conclude() is var patient && found.Verdict.IsLike(patient.Verdict))
            {
                return patient;
            }
        }

        return new Shrinker(session, found, random).Shrink();
    }

    /// <summary>A run of the same moves with every purity check, or else the same run, found to be impure.</summary>
    private static Run Confirm(Run run)
    {
        var (verdict, again) = (run.Verdict!, run);
        for (var i = 0; i < Confirmations && verdict.Kind is not FailureKind.Impurity; i++)
        {
            again = new Run(run.Session, PurityEffort.Full).Play(run.Moves());

            // A guard or a generator that throws does so while a move is being chosen or made, so that move is on no record.
            if (verdict.Kind is FailureKind.Setup && verdict.Exception is not null && again.Verdict is null)
            {
                return run;
            }

            if (again.Conclude().Verdict is { Kind: FailureKind.Impurity })
            {
                break;
            }

            if (!verdict.IsLike(again.Verdict) || again.Verdict!.Moves != verdict.Moves)
            {
                run.Simulation.PropertyChecker.Overrule(new(
                    FailureKind.Impurity,
                    verdict.Name,
                    $"The same schedule went two ways. Once, {verdict.Headline}",
                    "No action was seen to be impure. Look for the real clock, a random number or a shared variable in a thunk, a Map or Match, " +
                    "Subscribe, an answer or a property. Keep a fake service's memory in world.Fake<T>(), which is new for each schedule."));
                return run;
            }
        }

        return again;
    }
}
