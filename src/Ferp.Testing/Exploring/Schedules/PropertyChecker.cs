namespace Ferp.Testing;

/// <summary>How hard a run looks for impure actions, which it does by applying them more than once.</summary>
internal enum PurityEffort
{
    None,

    /// <summary>None, though actions are counted.</summary>
    Counting,

    /// <summary>The first uses of each action, and a share of the rest.</summary>
    Sampled,

    /// <summary>Every step, several times.</summary>
    Full,
}

/// <summary>Watches one run, checks its properties, and keeps the first thing that goes wrong.</summary>
internal sealed class PropertyChecker(Simulation simulation, PurityEffort effort) : StoreWatcher
{
    private const int AlwaysTried = 200;
    private const int ThenOneIn = 32;
    private const int FullRepeats = 12;

    private PurityCheck? purityCheck;

    public Verdict? Verdict { get; private set; }

    private Session Session => simulation.Session;

    public void Find(Verdict verdict) => Verdict ??= verdict with { State = simulation.State, Moves = simulation.Moves };

    /// <summary>Gives another reason for a run that has ended.</summary>
    public void Overrule(Verdict verdict) => Verdict = verdict with { State = Verdict?.State ?? simulation.State, Moves = Verdict?.Moves ?? simulation.Moves };

    /// <summary>Fails a property that the store has gone on and on without meeting. The story ends where it was left alone.</summary>
    public void GiveUp(Rule rule, int moves) => Verdict ??= new(
        FailureKind.Property,
        rule.Name,
        $"\"{rule.Name}\" never comes to hold",
        $"From there the app was left alone for {Show.Count(Session.Patience, "step")}, with every request answered and every timer fired.")
    {
        State = simulation.State,
        Moves = moves,
    };

    /// <summary>Fails the run because a function of the test's own threw.</summary>
    public void Threw(string what, Exception exception) =>
        Find(new(FailureKind.Setup, what, $"The function given for {what} threw", Show.Text(exception), exception));

    public void Asked(InterceptedWork request)
    {
        if (request.WorkInfo!.Unanswerable is { } verdict)
        {
            Find(verdict);
        }

        Check(RuleKind.Request, request.Subject);
    }

    public void Told(object message) => Check(RuleKind.Request, message);

    /// <summary>The store has nothing left to do by itself.</summary>
    public void Rested()
    {
        Check(RuleKind.World, null);
        if (Session.Has(RuleKind.Quiet) && simulation.IsQuiet)
        {
            Session.Coverage.QuietMoments++;
            Check(RuleKind.Quiet, null);
        }
    }

    /// <summary>Says why a property does not hold, or gives null if it does.</summary>
    public Verdict? Test(Rule rule, object? subject = null)
    {
        Exception? thrown = null;
        try
        {
            if (rule.Holds(simulation.State, subject, simulation.World))
            {
                return null;
            }
        }
        catch (Exception exception)
        {
            thrown = exception;
        }

        var broken = rule.Kind switch
        {
            RuleKind.Quiet => "does not hold once all is quiet",
            RuleKind.Eventually => "never comes to hold",
            _ => "does not hold",
        };
        return new(FailureKind.Property, rule.Name, $"\"{rule.Name}\" {broken}", thrown is null ? null : $"It threw {Show.Text(thrown)}", thrown);
    }

    public override bool NeedsTimes => false;

    public override void OnStarting(WatchedStore store) => simulation.Store = store.Loop;

    internal override bool FollowsEffects => true;

    internal override void OnReached(Eff effect)
    {
        simulation.ReadsClock |= effect is WithNowEffect;
        if (effect is ThrottleEffect { Interval: var interval } && !(simulation.Throttles ??= []).Contains(interval))
        {
            simulation.Throttles.Add(interval);
        }
    }

    public override void OnBegan(Occurrence occurrence)
    {
        if (occurrence.Kind is OccurrenceKind.Subscription)
        {
            simulation.AddToJournal(JournalEntryKind.Starts, occurrence);
        }
        else if (occurrence.Kind is OccurrenceKind.Step && Verdict is null)
        {
            // Noted now, so that it comes before the subscriptions that it starts.
            simulation.AddToJournal(JournalEntryKind.Step, occurrence);
            var uses = effort is PurityEffort.None ? 0 : Session.Coverage.Applied(occurrence.Name);
            if (effort is PurityEffort.Full || (effort is PurityEffort.Sampled && (uses <= AlwaysTried || SeededRandom.Mix((ulong)uses, 0) % ThenOneIn == 0)))
            {
                purityCheck = new(Session.Scenario.App, occurrence, effort is PurityEffort.Full ? FullRepeats : 1);
                Impure(purityCheck.Verdict);
            }
        }
    }

    public override void OnEnded(Occurrence occurrence)
    {
        switch (occurrence.Kind)
        {
            case OccurrenceKind.Step:
                Impure(purityCheck?.Compare(occurrence));
                purityCheck = null;
                if (occurrence.Error is null)
                {
                    Session.Coverage.Moved(occurrence);
                    Check(RuleKind.State, null);
                    Check(RuleKind.Step, occurrence);
                }

                break;
            case OccurrenceKind.Subscription:
                simulation.AddToJournal(JournalEntryKind.Stops, occurrence);
                break;
            case OccurrenceKind.Request or OccurrenceKind.Defer when occurrence.IsCancelled:
                simulation.AddToJournal(JournalEntryKind.Cancels, occurrence);
                break;
        }
    }

    public override void OnFault(WatchedStore store, Fault fault, Occurrence? during)
    {
        try
        {
            if (Verdict is null && Session.Scenario.Allows?.Invoke(fault) != true)
            {
                Find(new(FailureKind.Fault, fault.Name, Show.Unhandled(fault), $"{Show.Remedy(fault)}, or let it pass with .AllowFaults().", fault.Exception));
            }
        }
        catch (Exception exception)
        {
            Threw("AllowFaults", exception);
        }
    }

    private void Impure(Verdict? verdict)
    {
        if (verdict is not null)
        {
            Find(verdict);
        }
    }

    private void Check(RuleKind kind, object? subject)
    {
        foreach (var rule in Session.RulesOf(kind))
        {
            if (Verdict is null && Test(rule, subject) is { } verdict)
            {
                Find(verdict);
            }
        }
    }
}
