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
    private object? beforeStep;

    public Verdict? Verdict { get; private set; }

    private Session Session => simulation.Session;

    public void Find(Verdict verdict) => Verdict ??= verdict with { State = simulation.State, Moves = simulation.Moves };

    /// <summary>Gives another reason for a run that has ended.</summary>
    public void Overrule(Verdict verdict) => Verdict = verdict with { State = Verdict?.State ?? simulation.State, Moves = Verdict?.Moves ?? simulation.Moves };

    /// <summary>Fails a property that the store has gone on and on without meeting. The story ends where it was left alone.</summary>
    public void GiveUp(Rule rule, int moves, bool hasHeld) =>
        Verdict ??= new(FailureKind.Property, rule.Name, $"\"{rule.Name}\" {(hasHeld ? "never holds for good" : "never comes to hold")}")
        {
            State = simulation.State,
            Moves = moves,
            IsLiveness = true,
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

        Made(request.Subject!);
    }

    /// <summary>The app has made a request, or told a key something.</summary>
    public void Made(object request)
    {
        foreach (var rule in Session.RulesOf(RuleKind.Request))
        {
            if (FSharpWrappers.Is(request, rule.Request!))
            {
                Check(Session.Coverage.Used(rule), request);
            }
        }
    }

    /// <summary>The store has nothing left to do by itself.</summary>
    public void Rested()
    {
        Check(RuleKind.World, null);
        Seek();
        if (!Session.Has(RuleKind.Quiet) || !simulation.IsIdle || Verdict is not null)
        {
            return;
        }

        if (simulation.IsQuiet)
        {
            Session.Coverage.Quiet.WasQuiet(simulation);
            Check(RuleKind.Quiet, null);
        }
        else if (effort is PurityEffort.Sampled)
        {
            Session.Coverage.Quiet.WasIdle(simulation, Session.RulesOf(RuleKind.Quiet));
        }
    }

    public void Check(Rule rule, object? subject = null)
    {
        if (Verdict is null && Test(rule, subject) is { } verdict)
        {
            Find(verdict);
        }
    }

    public void Faulted(Fault fault)
    {
        try
        {
            if (Verdict is null && !OutageException.Explains(fault) && Session.Scenario.Allows?.Invoke(fault) != true)
            {
                Find(new(FailureKind.Fault, fault.Name, Show.Unhandled(fault), $"{Show.Remedy(fault)}, or let it pass with .AllowFaults().", fault.Exception));
            }
        }
        catch (Exception exception)
        {
            Threw("AllowFaults", exception);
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
        catch (WorldMisuseException misuse)
        {
            Threw(rule.Name, misuse);
            return Verdict;
        }
        catch (Exception exception)
        {
            thrown = exception;
        }

        var broken = rule.Kind switch
        {
            RuleKind.Quiet => "does not hold once all is quiet",
            RuleKind.Eventually => "never comes to hold",
            RuleKind.EventuallyAlways => "does not hold in the end",
            _ => "does not hold",
        };
        return new(FailureKind.Property, rule.Name, $"\"{rule.Name}\" {broken}", thrown is null ? null : $"It threw {Show.Text(thrown)}", thrown)
        {
            IsLiveness = rule.Kind is RuleKind.Eventually or RuleKind.EventuallyAlways,
        };
    }

    public override bool NeedsTimes => false;

    public override void OnStarting(WatchedStore store) => simulation.Host.Starting(store.Loop);

    internal override bool FollowsEffects => true;

    internal override void OnReached(Eff effect)
    {
        if (effect is WithNowEffect or ThrottleEffect)
        {
            Session.ReadClock((effect as ThrottleEffect)?.Interval);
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
            beforeStep = Session.Has(RuleKind.Step) ? simulation.State : null;
            var uses = effort is PurityEffort.None ? 0 : Session.Coverage.Applied(occurrence);
            if (effort is PurityEffort.Full || (effort is PurityEffort.Sampled && (uses <= AlwaysTried || SeededRandom.Mix((ulong)uses, 0) % ThenOneIn == 0)))
            {
                purityCheck = new(simulation.Host, occurrence, effort is PurityEffort.Full ? FullRepeats : 1);
                Impure(purityCheck.Verdict);
            }
        }
    }

    public override void OnEnded(Occurrence occurrence)
    {
        switch (occurrence.Kind)
        {
            case OccurrenceKind.Step:
                // In a durable store, a step that is pure also fails if its turn cannot be stored.
                Impure(occurrence is { Error: not null, Store.Loop.Commits: not null } ? null : purityCheck?.Compare(occurrence));
                purityCheck = null;
                if (occurrence.Error is null)
                {
                    Session.Coverage.Moved(occurrence);
                    Check(RuleKind.State, null);
                    Check(RuleKind.Step, Session.Has(RuleKind.Step) ? (occurrence, beforeStep) : null);
                    Seek();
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

    public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) => Faulted(fault);

    /// <summary>Looks for the situations that no schedule has reached yet.</summary>
    private void Seek()
    {
        var unreached = Session.Coverage.Unreached;
        for (var i = unreached.Count - 1; i >= 0; i--)
        {
            if (Test(unreached[i]) is null)
            {
                unreached.RemoveAt(i);
            }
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
            Check(rule, subject);
        }
    }
}
