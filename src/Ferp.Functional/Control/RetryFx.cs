using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

internal sealed record RetryFx<T>(Fx<T> Source, Schedule Schedule, Func<Error, bool>? When) : BuiltInEffect<T>
{
    internal override string DefaultName => "Retry";

    internal override IReadOnlyList<Eff> StartsWith => [Source];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Then(new Tries(this, loop, isOutermost: at.Owner.Retry is null));
        at.Owner = at.Owner with { Retry = at.Owner.Retry ?? new(loop, at.Owner.Scope) };
        return Source;
    }

    internal override string Print(Printer print) => $"{print.Print(Source)}.Retry(…)";

    /// <summary>One run's place in the schedule.</summary>
    private sealed class Tries(RetryFx<T> retry, TurnLoop loop, bool isOutermost) : IContinuation
    {
        private IEnumerator<Duration>? delays;
        private ScopeKey[]? waitsUnder;

        public Eff? Continue(ref Outcome outcome, ref EffectCursor at)
        {
            Eff? next = null;
            try
            {
                next = Next(outcome, at.Owner.Retry!);
            }
            finally
            {
                if (next is not null)
                {
                    at.Then(this);
                }
                else if (isOutermost)
                {
                    at.Owner.Retry!.ReleaseAll();
                    at.Owner = at.Owner with { Retry = null };
                }
            }

            return next;
        }

        private Eff? Next(in Outcome outcome, RetriedKeys keys)
        {
            if (waitsUnder is not null && outcome.Error is null)
            {
                // It has been superseded, and ends as a cancelled effect does.
                (var isOver, waitsUnder) = (waitsUnder.Any(keys.IsCancelled), null);
                keys.BeginTry();
                return isOver ? null : retry.Source;
            }

            if (outcome.Error is not { } error || keys.IsHopeless || retry.When?.Invoke(error) == false
                || Durations.Next(delays ??= retry.Schedule.Run().GetEnumerator()) is not { } delay)
            {
                delays?.Dispose();
                return null;
            }

            // The members of a batch are tried apart. Anything else is one piece of work, which ends when it loses a key.
            waitsUnder = typeof(T) == typeof(Unit) && !retry.Source.Unfold().Any(part => part is BatchEffect) ? keys.Held(loop) : [];
            Eff wait = new DelayFx<Unit>(delay, default) { GivenName = "Retry" };
            return waitsUnder is [] ? wait : waitsUnder.Aggregate(wait, (inner, key) => new UnderKey(inner, key)).ToFx();
        }
    }

    private sealed record UnderKey(Eff Inner, ScopeKey Key) : InternalEffect
    {
        internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
        {
            loop.Keys.Add(Key, CancelScope.Open(loop, ref at));
            return Inner;
        }
    }
}

/// <summary>
/// The keys that a retried effect has run under. It holds each until its last try, so that what cancels a key between tries
/// cancels that part for good, and a throttle does not take the next try for a new effect. A rehearsal only reads them.
/// </summary>
internal sealed class RetriedKeys(TurnLoop owner, CancelScope home)
{
    private Dictionary<ScopeKey, (CancelScope Hold, int Try)>? held;
    private System.Collections.Generic.HashSet<ScopeKey>? lost;
    private int tries;

    /// <summary>Whether a try has led to a state that cannot be stored.</summary>
    public bool IsHopeless { get; set; }

    public bool IsCancelled(ScopeKey key) => held![key].Hold.Cancelled;

    public bool HasLost(ScopeKey key) => lost?.Contains(key) == true;

    public bool RanBefore(ScopeKey key) => held?.TryGetValue(key, out var entry) == true && entry.Try < tries;

    public ScopeKey[] Held(TurnLoop loop) => loop == owner && held is not null ? [.. held.Keys.Where(key => !IsCancelled(key))] : [];

    public void BeginTry()
    {
        tries++;
        lost = held?.Where(entry => entry.Value.Hold.Cancelled).Select(entry => entry.Key).ToHashSet();
    }

    public void Hold(TurnLoop loop, ScopeKey key)
    {
        if (loop == owner)
        {
            Release(loop, key);
            loop.Keys.Add(key, ((held ??= [])[key] = (CancelScope.Lasting(home), tries)).Item1);
        }
    }

    public void Release(TurnLoop loop, ScopeKey key)
    {
        if (loop == owner && held?.Remove(key, out var entry) == true)
        {
            entry.Hold.Close(loop);
        }
    }

    public void ReleaseAll()
    {
        foreach (var (hold, _) in held?.Values.ToArray() ?? [])
        {
            hold.Close(owner);
        }
    }
}
