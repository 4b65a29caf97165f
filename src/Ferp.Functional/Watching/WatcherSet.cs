using System.Diagnostics;

namespace Ferp.Functional.Watching;

/// <summary>Tells a store's watchers what it does, and keeps a watcher that throws from harming it.</summary>
internal sealed class WatcherSet(TurnLoop loop, IEnumerable<StoreWatcher> given)
{
    public const int MaxCount = 32;

    private const int Everyone = -1;

    private readonly StoreWatcher[] watchers = [.. given.Distinct().OrderBy(watcher => watcher.ComesLast)];
    private readonly bool followsEffects = given.Any(watcher => watcher.FollowsEffects);
    private long lastId;

    public TurnLoop Loop => loop;

    public int Count => watchers.Length;

    /// <summary>The watchers that are enabled, one bit each.</summary>
    public int Audience => Which(timed: false);

    public int IndexOf(StoreWatcher watcher)
    {
        for (var i = 0; i < watchers.Length; i++)
        {
            if (watchers[i] == watcher)
            {
                return i;
            }
        }

        throw new ArgumentException($"That watcher does not watch the store '{loop.Name}'. Give the watcher itself: occurrence[this].", nameof(watcher));
    }

    public void Start() => Tell(Everyone, loop, static (watcher, loop) => watcher.OnStarting(loop));

    public void Stop() => Tell(Everyone, loop, static (watcher, loop) => watcher.OnStopped(loop));

    public void Stamp(Turn turn) => turn.QueuedAt = Which(timed: true) != 0 ? loop.Now : null;

    public void Reach(Eff effect)
    {
        if (followsEffects && effect is not InternalEffect && Audience is not 0 and var audience)
        {
            Tell(audience, effect, static (watcher, effect) => watcher.OnReached(effect));
        }
    }

    public Occurrence? Begin(OccurrenceKind kind, object subject, in EffectCursor at) =>
        Audience is not 0 and var audience ? Begin(audience, kind, subject, at) : null;

    public Occurrence BeginStep(int audience, ActionEffect action, in EffectCursor at)
    {
        if (loop.Current is null)
        {
            // It has come straight from its caller, and not by the interpreter.
            Reach(action);
        }

        return Begin(audience, OccurrenceKind.Step, action, at);
    }

    private Occurrence Begin(int audience, OccurrenceKind kind, object subject, in EffectCursor at)
    {
        at.Owner.Enter();
        var cause = at.Cause as Occurrence;
        var occurrence = new Occurrence(this, audience, ++lastId, kind, subject, cause)
        {
            Place = at.Owner.Place,
            Key = loop.Options.Key ?? loop.Options.ServedKey?.Value,
            Origin = kind is OccurrenceKind.Step or OccurrenceKind.Subscription ? subject : Occurrence.OriginOf(at.Cause),
            Timing = TimesOf(subject, cause),
        };
        Tell(audience, occurrence, static (watcher, occurrence) => watcher.OnBegan(occurrence));
        occurrence.Span = kind is OccurrenceKind.Delay || occurrence.IsJob ? cause?.Span : Activity.Current;
        occurrence.Cause = null;
        return occurrence;
    }

    public void End(Occurrence occurrence)
    {
        // Ending a span changes the ambient context, which at this point may be another occurrence's.
        var context = AmbientContexts.Current;
        Tell(occurrence.Audience, occurrence, static (watcher, occurrence) => watcher.OnEnded(occurrence));
        ExecutionContext.Restore(context);
    }

    public void Fault(Fault fault, Occurrence? during) =>
        Tell(Everyone, (loop, fault, during), static (watcher, x) => watcher.OnFault(x.loop, x.fault, x.during));

    private Occurrence.Times? TimesOf(object subject, Occurrence? cause)
    {
        var turn = loop.Current;
        var sender = turn is EventTurn raised && cause is { Kind: OccurrenceKind.Subscription } ? raised.Sender : null;

        // A stored step began when it was first worked out, before its commit.
        var now = (subject is ActionEffect ? loop.Script?.TakeStart() : null) ?? (subject is IAsyncEffect || Which(timed: true) != 0 ? loop.Now : null);
        var times = now is null && sender is null ? null : new Occurrence.Times(turn is null && subject is ActionEffect ? now : turn?.QueuedAt, now, sender);
        turn?.QueuedAt = null;
        return times;
    }

    private int Which(bool timed)
    {
        var bits = 0;
        for (var i = 0; i < watchers.Length; i++)
        {
            try
            {
                bits |= (!timed || watchers[i].NeedsTimes) && watchers[i].IsEnabled ? 1 << i : 0;
            }
            catch (Exception exception)
            {
                Report(watchers[i], exception);
            }
        }

        return bits;
    }

    private void Report(StoreWatcher watcher, Exception exception) => loop.Tell(loop.Options.OnFault, new Fault(FaultKind.Observer, Names.Of(watcher), exception));

    private void Tell<T>(int audience, T news, Action<StoreWatcher, T> tell)
    {
        using var caller = loop.Culture.Enter();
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
                Report(watchers[i], exception);
            }
        }
    }
}
