using System.Diagnostics;
using LanguageExt.Common;

namespace Ferp.Functional;

internal enum OutboxStage
{
    /// <summary>It is new, and its first try is about to begin.</summary>
    Posted,

    /// <summary>Another try is about to begin. It is counted first, so that one which ends the process counts too.</summary>
    Trying,
    Parked,
    Done,
}

/// <summary>A request that a store owes.</summary>
/// <param name="Id">What its runner knows it by.</param>
/// <param name="Name">What it is called.</param>
/// <param name="Request">The request, or null if it was stored and cannot be read.</param>
internal sealed record OutboxEntry(string Id, string Name, Eff? Request)
{
    public const string Interrupted = "The process stopped during its last try.";

    public int Tries { get; init; } = 1;

    /// <summary>Why it is parked.</summary>
    public Error? Error { get; init; }

    public DateTimeOffset ParkedAt { get; init; }

    public Activity? Span { get; init; }
}

/// <summary>
/// A change to a request in the outbox, and what follows once it is stored. This is how a store runs its own outbox. The requests
/// of keys are only posted here, and run from storage, so that they need no key in memory.
/// </summary>
internal sealed record OutboxNote(OutboxEntry Entry, OutboxStage Stage, object? Message = null) : TurnNote
{
    public override Eff? Then => Message switch
    {
        null => null,
        Delegate action => YieldedAction.Of(action),
        _ => Effects.Send(Message),
    };

    /// <summary>Takes up a request that was stored before a restart. Giving up has its own turn, so that a message which throws cannot fail the start.</summary>
    public static Eff Resume(OutboxEntry entry, StoreOptions options) =>
        entry.Error is not null ? new OutboxNote(entry, OutboxStage.Parked)
        : options.Outbox.DelayAfter(entry.Tries) is null ? new Later(TimeSpan.Zero, GiveUp(entry, Error.New(OutboxEntry.Interrupted), options))
        : new OutboxNote(entry with { Tries = entry.Tries + 1 }, OutboxStage.Trying);

    protected override Eff? Stored(TurnLoop loop, ref EffectCursor at)
    {
        if (Stage is OutboxStage.Done || loop.Commits is { RunsOutbox: true })
        {
            return Then;
        }

        if (Stage is OutboxStage.Parked)
        {
            Park(loop);
            return null;
        }

        at.Owner.Enter();
        var home = new WorkOwner(loop.Root, null, AmbientContexts.Current);
        OutboxDelivery.Current = new(Entry.Id, Entry.Tries);
        at = new(home with { Context = AmbientContexts.Current }, at.Cause);
        at.Then(new TryEnded(loop, Entry, home));

        // Only a test's driver gets a message for another key this far, and a timeout would have it delivered twice.
        return Entry.Request is TellRequest ? new OutboxTry(Entry) : new OutboxTry(Entry).Timeout(loop.Options.Outbox.Timeout);
    }

    protected override Eff? Unstored(TurnLoop loop, Outcome failure)
    {
        var failed = new FailedStep(failure.Origin is OutboxNote ? failure with { Origin = Entry.Name } : failure);
        return Message is null ? failed : Effects.Batch(failed, new Later(TimeSpan.Zero, Parked(Entry, failure.Error!, loop.Options)));
    }

    private static OutboxNote Parked(OutboxEntry entry, Error error, StoreOptions options) =>
        new(entry with { Error = error, ParkedAt = options.TimeProvider.GetUtcNow() }, OutboxStage.Parked);

    private static OutboxNote GiveUp(OutboxEntry entry, Error error, StoreOptions options) =>
        End(entry, options, request => request.Failed(error) is { } message ? new(entry, OutboxStage.Done, message) : Parked(entry, error, options));

    private static OutboxNote End(OutboxEntry entry, StoreOptions options, Func<IRequest, OutboxNote> report)
    {
        try
        {
            var note = report((IRequest)entry.Request!);
            _ = note.Then;
            return note;
        }
        catch (Exception exception)
        {
            return Parked(entry, Error.New(exception), options);
        }
    }

    private void Park(TurnLoop loop)
    {
        var problem = $"The request '{Entry.Name}' was given up on after try {Entry.Tries}. {Entry.Error!.Message}";
        if (loop.Commits is not null && loop.Options.Findings is { } findings)
        {
            // The scope ends with the store, and so does the finding.
            var life = CancelScope.Lasting(loop.Root);
            life.OnEnd = () => findings.Stuck.TryRemove(life, out _);
            findings.Stuck[life] = new(loop, Entry.Request, Entry.Name, problem, Entry.Tries, Entry.ParkedAt, again => Effects.Batch(
                !again ? new OutboxNote(Entry, OutboxStage.Done)
                : Entry.Request is null ? this
                : new OutboxNote(Entry with { Tries = 1, Error = null }, OutboxStage.Trying),
                Effects.Thunk(() =>
                {
                    life.Close(loop);
                    return Effects.None;
                })));
        }

        loop.Report(FaultKind.Effect, Entry.Name, new InvalidOperationException(problem, Entry.Error.Exception.Case as Exception));
    }

    /// <summary>A wait that the limit on effects in flight cannot refuse, since nothing else would take its request up again.</summary>
    private sealed record Later(TimeSpan Delay, OutboxNote Note) : InternalEffect
    {
        internal override Eff? Start(TurnLoop loop, ref EffectCursor at) =>
            PendingEffect.Start(loop, new DelayFx<Eff>(Delay, Note) { GivenName = "Retry" }, at, limited: false);
    }

    private sealed class TryEnded(TurnLoop loop, OutboxEntry entry, WorkOwner home) : IContinuation
    {
        public Eff? Continue(ref Outcome outcome, ref EffectCursor at)
        {
            (at.Owner, var result) = (home, outcome.Value);
            home.Enter();
            using var caller = loop.Culture.Enter();
            if (outcome.Error is not { } error)
            {
                return End(entry, loop.Options, request => new(entry, OutboxStage.Done, request.Answered(result)));
            }

            if (loop.Options.Outbox.DelayAfter(entry.Tries) is not { } delay)
            {
                return GiveUp(entry, error, loop.Options);
            }

            loop.Warn($"The request '{entry.Name}' in the outbox failed, and is tried again in {delay}: {error.Message}", at.Cause);
            return new Later(delay, new OutboxNote(entry with { Tries = entry.Tries + 1 }, OutboxStage.Trying));
        }
    }
}
