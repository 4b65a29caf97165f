namespace Ferp.Testing;

/// <summary>Each way to explore, from the first schedule to the report.</summary>
internal static class Searches
{
    /// <summary>How often a failure is replayed before it is believed, since one that comes and goes would make a test flake.</summary>
    private const int Confirmations = 3;

    public static Exploration Randomly(Scenario scenario, int schedules, int steps, int seed)
    {
        var (session, random) = (new Session(scenario) { Budget = new(scenario.MaxTime, scenario.MaxBytes) }, new SeededRandom((ulong)seed));
        var search = new RandomSearch(session, random, steps, PurityEffort.Sampled) { Marathons = steps >= Marathons.FromSteps ? new(random) : null };
        var (failed, tried) = FirstFailure(scenario, Enumerable.Range(0, schedules).Select(_ => search.Next()));
        return Conclude(session, tried, gaps: failed is null, finish: report =>
        {
            (report.Seed, report.Failure) = (seed, failed is null ? Unchecked(session, tried, report) : Explain(failed, random));
            report.Summary = failed is null
                ? $"{Show.Count(tried, "random schedule")} passed, with {Show.Count(report.Steps, "step")} in all (seed {seed})."
                : $"Found in schedule {tried} of seed {seed}, and shrunk from {Show.Count(failed.Verdict!.Moves, "step")}.";
        });
    }

    public static Exploration Exhaustively(Scenario scenario, int steps, int values, int maxSchedules)
    {
        var session = new Session(scenario) { Budget = new(scenario.MaxTime, scenario.MaxBytes) };
        var search = new ExhaustiveSearch(session, values, PurityEffort.Sampled);
        var (failed, tried) = FirstFailure(scenario, search.Runs(steps).TakeWhile((_, i) => i < maxSchedules));
        var (exhausted, limit) = (failed is null && search.IsDone, session.Budget.Lack is null ? $"its limit of {Show.Count(maxSchedules, "schedule")}" : "the end of its budget");
        return Conclude(session, tried, gaps: failed is null, finish: report =>
        {
            report.Failure = failed is null ? Unchecked(session, tried, report) : Explain(failed, new(0));
            report.Exhausted = exhausted && report.Failure is null;
            report.LeftOut = failed is not null ? [] : [.. search.WasCut || !exhausted ? [$"Schedules of more than {Show.Count(search.Depth, "step")}."] : Array.Empty<string>(), .. search.LeftOut];
            report.Summary = failed is not null ? $"Found in schedule {tried} of an exhaustive search."
                : string.Join(' ', search.LeftOut.Prepend(exhausted
                    ? $"The bound was exhausted: all {Show.Count(tried, "schedule")} of up to {Show.Count(steps, "step")} that can differ passed{(search.WasCut ? "" : ", and there is no longer one")}."
                    : $"The bound of {Show.Count(steps, "step")} was not exhausted: the search stopped at {limit}. Every schedule of up to {Show.Count(search.Depth, "step")} passed."));
        });
    }

    public static Exploration Replay(Scenario scenario, string token, Action<StoreOptions>? configure)
    {
        var (moves, session) = (ReplayTokens.Read(token, scenario), new Session(scenario));

        // Someone who steps through a replay, or records it, should see each action applied once.
        var run = new Run(session, PurityEffort.Counting, TargetMatching.Token, configure);
        var watchers = run.Simulation.Options.Watchers;
        var skipped = moves.Count(move => !run.Play(move) && run.Verdict is null);
        if (run.Conclude().Verdict is null && new Run(new(scenario), PurityEffort.Full, TargetMatching.Token).Play([.. moves]).Conclude() is { Verdict: not null } strict)
        {
            run = strict;
        }

        if (skipped > 0)
        {
            session.Coverage.Warn($"{skipped} of the token's {Show.Count(moves.Count, "step")} can no longer happen.");
        }

        var failure = run.Verdict is { } verdict ? new ExplorationFailure(run, verdict) : null;
        if (failure is not null && configure is not null)
        {
            var story = new Story(run, run.Verdict!).Outline(failure);
            watchers.ToList().ForEach(watcher => watcher.OnFailureReplayed(story));
        }

        return Conclude(session, 1, gaps: false, finish: report => (report.Failure, report.Summary) = (failure, failure is null ? "The schedule passed." : ""));
    }

    /// <summary>A property that was never checked has not passed.</summary>
    private static ExplorationFailure? Unchecked(Session session, long schedules, Exploration report)
    {
        Verdict? verdict = session.RulesOf(RuleKind.Quiet) is [var rule, ..] && session.Coverage.Quiet.Moments == 0
            ? new(
                FailureKind.Setup,
                rule.Name,
                $"\"{rule.Name}\" could not be checked: the app is never quiet",
                "It always has a request in flight or a delay running. Allow more steps, look past long timers with QuietDespite, or use Eventually in place of WhenQuiet.")
            : session.Coverage.Unreached is [var situation, ..]
            ? new(
                FailureKind.Unreached,
                situation.Name,
                $"\"{situation.Name}\" was never reached in {Show.Count(schedules, "schedule")}",
                "Describe the inputs and failures that lead there, or allow more steps or schedules. If the app can no longer get there, that may be the bug.")
            : null;
        return verdict is null ? null : new(new Run(session, PurityEffort.None), verdict with
        {
            State = session.Scenario.System.Initial,
            Advice = report.RanOutOfBudget ? report.Warnings[^1] : verdict.Advice,
        });
    }

    /// <summary>Takes the coverage first, so that the runs of shrinking are not in it.</summary>
    private static Exploration Conclude(Session session, long schedules, Action<Exploration> finish, bool gaps)
    {
        var report = session.Coverage.Report(session, schedules, gaps);
        session.Budget = null;
        finish(report);
        return report;
    }

    private static (Run? Failed, long Tried) FirstFailure(Scenario scenario, IEnumerable<Run> runs)
    {
        const int Glance = 64;
        var (initial, shown, tried) = (Fingerprint.Of(scenario.System.Initial, Glance), Show.Value(scenario.System.Initial), 0L);
        try
        {
            foreach (var run in runs)
            {
                tried++;

                // Every schedule shares the first state, so a change to it that no purity check saw would spoil all that follow.
                if (run.Verdict is not { Kind: FailureKind.Impurity } && Fingerprint.Of(scenario.System.Initial, Glance) != initial)
                {
                    run.Simulation.PropertyChecker.Overrule(PurityCheck.Mutation("init", "Something changed the app's first state in place", shown));
                }

                if (run.Verdict is not null)
                {
                    return (run, tried);
                }

                run.Session.Spend();
            }
        }
        catch (BudgetSpentException)
        {
            // The report says so.
        }

        return (null, tried);
    }

    private static ExplorationFailure Explain(Run found, SeededRandom random)
    {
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
        if (found.Verdict!.IsLiveness)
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
