namespace Ferp.Testing;

// Keeps what stores and hosts start.
internal sealed partial class Simulation
{
    /// <summary>How long a chain of timers is followed, for the sake of where its last one falls.</summary>
    private const int MaxLinks = 3;

    private Dictionary<string, string>? givenIds;
    private InterceptedWork? timing;
    private int outboxIds;
    private int ids;

    /// <summary>The id of a request in an outbox, which must be the same in every run.</summary>
    public string NewOutboxId() => $"{BuiltInAnswers.Id(-++outboxIds):N}";

    /// <summary>What stands for the random id that a store gave a request in its own outbox, once that has been tried.</summary>
    public string? StandInFor(string id) => givenIds?.GetValueOrDefault(id);

    public override void Start(PendingEffect wait)
    {
        var intercepted = Born(new(wait.Effect, wait.Place, wait.Loop) { Wait = wait });
        if (wait.Effect is IDelay { Time.Ticks: > 0 } delay)
        {
            (timing, intercepted.Tag) = (intercepted, (int)(delay.Time.Ticks % 16_381));

            // One timeout shows a request that is served twice. More would park it whenever a long time passed.
            intercepted.IsSpared = OutboxTry.LimitedBy(wait) is { Entry.Tries: > 1 };
            wait.Run();
        }
        else if (wait.Kind is PendingKind.Tick or PendingKind.Delay)
        {
            Queued.Enqueue(intercepted);
        }
        else if (wait.Effect is TellRequest tell)
        {
            // With no keys to take it, it is handed over at once. The sender hears nothing, so there is nothing to choose.
            var workInfo = Session.WorkInfoOf(tell);
            (workInfo.Started, workInfo.Answered) = (workInfo.Started + 1, workInfo.Answered + 1);
            AddToJournal(JournalEntryKind.Tells, intercepted);
            Told(tell.Message);
            World.Note(History.Served, tell.Message);
            wait.Succeed(LanguageExt.Unit.Default);
        }
        else
        {
            var attempt = wait.Effect is IRequest ? OutboxDelivery.Current : null;
            Ask(intercepted, wait.Effect, attempt is null ? null : attempt with { Id = StandInFor(attempt.Id) ?? ((givenIds ??= [])[attempt.Id] = NewOutboxId()) });
        }
    }

    public override object? Start(SourceRun run)
    {
        var intercepted = Born(new(run.Sub, run.Place, run.Loop) { Source = run });
        if (run.Sub.Traits.HealthyAfter is { } spell)
        {
            Session.ReadClock(spell);
        }

        switch (run.Sub)
        {
            case DeadlineSub deadline:
                return Start(deadline, intercepted);
            case TimerSub timer:
                (timing, intercepted.Tag) = (intercepted, (int)(timer.Time.Ticks % 16_369));
                return run.Sub.Start(run);
            case JobSub:
                Queued.Enqueue(intercepted);
                return null;
            default:
                intercepted.WorkInfo = Session.WorkInfoOf(run.Sub);
                (intercepted.Tag, intercepted.WorkInfo.Started) = (intercepted.WorkInfo.Tag, intercepted.WorkInfo.Started + 1);
                Sources.Add(intercepted);
                return null;
        }
    }

    /// <summary>Starts a try of a request in a key's outbox.</summary>
    public InterceptedWork StartTry(OwedWork owed, Eff request, OutboxDelivery attempt)
    {
        var intercepted = Born(new(request, null, null) { Owed = owed });
        Ask(intercepted, request, attempt);
        return intercepted;
    }

    public InterceptedWork StartChore(Chore chore, TimeSpan after, Action act)
    {
        var intercepted = timing = Born(new(chore, null, null) { Tag = SeededRandom.Tag(chore.Text) });
        Clock.CreateTimer(static act => ((Action)act!)(), act, after, Timeout.InfiniteTimeSpan);
        return intercepted;
    }

    private static bool ReportsFailure(IRequest request)
    {
        try
        {
            return request.Failed(LanguageExt.Common.Error.New(new IOException("The service could not be reached."))) is not null;
        }
        catch (Exception)
        {
            // The schedule that fails it shows the throw.
            return true;
        }
    }

    private void Ask(InterceptedWork intercepted, Eff request, OutboxDelivery? attempt)
    {
        var workInfo = intercepted.WorkInfo = Session.WorkInfoOf(request);
        (intercepted.Tag, intercepted.Delivery, workInfo.Started) = (workInfo.Tag, attempt, workInfo.Started + 1);

        // A request that would only be parked gets through at its last try.
        intercepted.IsSpared = attempt?.Try >= OutboxTries && !ReportsFailure((IRequest)request);
        World.Note(History.Made, request);
        if (workInfo.Answerer is null && request is TimeRequest or IdRequest or RandomRequest)
        {
            if (request is TimeRequest)
            {
                Session.ReadClock();
            }

            intercepted.Answer = request is TimeRequest ? Clock.GetUtcNow() : request is IdRequest ? BuiltInAnswers.Id(++ids) : null;
            Queued.Enqueue(intercepted);
        }
        else
        {
            intercepted.Lane = LaneOf(request);
            Requests.Add(intercepted);
            AddToJournal(JournalEntryKind.Asks, intercepted);
        }

        PropertyChecker.Asked(intercepted);
    }

    private void Told(object message)
    {
        World.Note(History.Made, message);
        PropertyChecker.Made(message);
    }

    private IDisposable? Start(DeadlineSub deadline, InterceptedWork intercepted)
    {
        var (run, now) = (intercepted.Source!, Clock.GetUtcNow());
        var stored = run.Loop.Commits?.Deadlines.Find(deadline.IdIn(run.Place));
        var due = stored?.Due ?? deadline.IdIn(null).DueFrom(now);
        intercepted.Tag = SeededRandom.Tag((string)deadline.Argument);
        if (deadline.At is not null)
        {
            Session.ReadClock();
        }
        else if (Session.Scenario.Crashes > 0)
        {
            Session.NeedRealTime();
        }

        if (due <= now && stored is not { HasFired: true })
        {
            // It has no timer: a real store queues its turn at once.
            Queued.Enqueue(intercepted);
            return Subscriptions.Cleanup(() => intercepted.Cleanup?.Dispose());
        }

        try
        {
            timing = intercepted;
            return due < Horizon ? (IDisposable?)deadline.Start(run) : null;
        }
        finally
        {
            timing = null;
        }
    }

    private void Keep(VirtualTimer timer)
    {
        var intercepted = timing ?? Born(new(null, null, null));
        (intercepted.Timer, intercepted.Length, timing) = (timer, timer.Due - Clock.Elapsed, null);
        Timers.Add(intercepted);
        Zone?.Add(intercepted);

        // What is left of a deadline after a restart is no length of the app's own, and the first timers start when they must.
        if (intercepted.Subject is not Chore { WakesKey: true } && Moves > 0 && (fired is null ? (TimeSpan.Zero, 0) : fired.Lead) is var (before, links) && links < MaxLinks)
        {
            intercepted.Lead = (before + ((intercepted.Subject as TimerSub)?.Time ?? intercepted.Length), links + 1);
            Session.SawLead(intercepted.Lead.Value.Time);
        }
    }
}
