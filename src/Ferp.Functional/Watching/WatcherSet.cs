namespace Ferp.Functional;

/// <summary>Tells a store's watchers what it does, and keeps a watcher that throws from harming it.</summary>
internal sealed class WatcherSet(Loop loop, Watcher[] watchers)
{
    private const int Everyone = -1;

    private long lastId;

    public Loop Loop => loop;

    public bool Enabled => watchers.Length == 1 ? watchers[0].Enabled : Audience() != 0;

    private bool Timed => watchers.Length == 1 ? watchers[0].Timed : Array.Exists(watchers, static watcher => watcher.Enabled && watcher.Timed);

    public void Attach() => Tell(Everyone, loop, static (watcher, loop) => watcher.Attached(loop));

    public void Detach() => Tell(Everyone, loop, static (watcher, loop) => watcher.Detached(loop));

    public void Stamp(Turn turn) => turn.QueuedAt = Enabled && Timed ? loop.Now : null;

    public void Reach(Eff effect, in Strand at)
    {
        if (effect is not Machinery && Audience() is not 0 and var audience)
        {
            Tell(audience, (loop, effect, at.Cause), static (watcher, x) => watcher.Reached(x.loop, x.effect, x.Cause as Occurrence));
        }
    }

    public Occurrence? Begin(OccurrenceKind kind, object subject, in Strand at)
    {
        if (Audience() is not (not 0 and var audience))
        {
            return null;
        }

        var turn = loop.Current!;
        var cause = at.Cause as Occurrence;
        var occurrence = new Occurrence(this, audience, kind is OccurrenceKind.Wait || Timed ? loop.Now : null)
        {
            Id = ++lastId,
            Kind = kind,
            Subject = subject,
            Place = at.Flow.Place,
            Cause = cause,
            CauseId = cause?.Id ?? 0,
            Origin = kind is OccurrenceKind.Step or OccurrenceKind.Subscription ? subject : Occurrence.OriginOf(at.Cause),
            QueuedAt = turn.QueuedAt,
            SenderSpan = turn is EventTurn raised && cause is { Kind: OccurrenceKind.Subscription } ? raised.Sender : null,
        };
        turn.QueuedAt = null;
        at.Flow.Enter();
        Tell(audience, occurrence, static (watcher, occurrence) => watcher.Began(occurrence));
        occurrence.Cause = null;
        return occurrence;
    }

    public void End(Occurrence occurrence)
    {
        // Ending a span changes the ambient context, which at this point may be another occurrence's.
        var context = Contexts.Current;
        Tell(occurrence.Audience, occurrence, static (watcher, occurrence) => watcher.Ended(occurrence));
        ExecutionContext.Restore(context);
    }

    public void Fault(Fault fault, Occurrence? during) =>
        Tell(Everyone, (loop, fault, during), static (watcher, x) => watcher.Faulted(x.loop, x.fault, x.during));

    private int Audience()
    {
        var audience = 0;
        for (var i = 0; i < watchers.Length; i++)
        {
            audience |= watchers[i].Enabled ? 1 << i : 0;
        }

        return audience;
    }

    private void Tell<T>(int audience, T news, Action<Watcher, T> tell)
    {
        for (var i = 0; i < watchers.Length; i++)
        {
            try
            {
                if ((audience & (1 << i)) != 0)
                {
                    tell(watchers[i], news);
                }
            }
            catch (Exception exception)
            {
                loop.Tell(loop.Options.OnFault, new Fault(FaultKind.Observer, Names.Of(watchers[i]), exception));
            }
        }
    }
}
