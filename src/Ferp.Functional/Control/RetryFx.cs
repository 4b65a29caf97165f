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
        private bool isWaiting;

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
            if (isWaiting && outcome.Error is null)
            {
                isWaiting = false;
                keys.BeginTry();
                return retry.Source;
            }

            // Work whose result cannot be stored would only be done again, and lost again.
            if (outcome.Error is not { } error || outcome.Kind is FaultKind.Commit || retry.When?.Invoke(error) == false
                || Durations.Next(delays ??= retry.Schedule.Run().GetEnumerator()) is not { } delay)
            {
                delays?.Dispose();
                return null;
            }

            // Where the keyed part is all that there is to try, losing the key ends the wait too.
            isWaiting = true;
            var wait = new DelayFx<Unit>(delay, default) { GivenName = "Retry" };
            return keys.Only(loop) is { } key && !retry.Source.Unfold().Any(part => part is BatchEffect or SequenceEffect) ? new UnderKey(wait, key).ToFx() : wait;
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

    public bool HasLost(ScopeKey key) => lost?.Contains(key) == true;

    public bool RanBefore(ScopeKey key) => held?.TryGetValue(key, out var entry) == true && entry.Try < tries;

    public ScopeKey? Only(TurnLoop loop) => loop == owner && held?.Count == 1 && held.First() is { Value.Hold.Cancelled: false } only ? only.Key : null;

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
        if (loop == owner && !HasLost(key) && held?.Remove(key, out var entry) == true)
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
