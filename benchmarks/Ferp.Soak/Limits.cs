using System.Diagnostics;

namespace Ferp.Soak;

/// <summary>Drives each limit, at its default, past its edge.</summary>
internal static class Limits
{
    private const int Excess = 100_000;
    private const int Slack = 1_000_000;

    private static readonly StoreOptions Defaults = new();

    public static async Task RunAsync(Checks checks)
    {
        await QueueAsync(checks);
        await EffectsInFlightAsync(checks);
        await EndlessAsync(checks, "steps in a turn", Defaults.MaxStepsPerTurn, Effects.Act<int>(Again));
        await EndlessAsync(checks, "effects between steps", 0, Effects.Thunk(Spin));
        await EndlessAsync(checks, "subscriptions", 1, Effects.Act<int>(Count), n => n == 1 ? Nothing() : []);

        static (int, Eff) Again(int n) => (n + 1, Effects.Act<int>(Again));
        static Eff Spin() => Effects.Thunk(Spin);
        static IEnumerable<Sub?> Nothing() => Enumerable.Range(0, int.MaxValue).Select(Sub? (_) => null);
    }

    private static (int, Eff) Count(int n) => (n + 1, Effects.None);

    private static async Task QueueAsync(Checks checks)
    {
        var refusals = new Refusals();
        await using var store = new App<int>(0).Start(refusals.Options);

        // Dispatches made inside a turn all wait for it.
        await store.RunAsync(Effects.Thunk(() =>
        {
            Past(checks, "queue", Defaults.MaxQueueLength, refusals, () => store.Dispatch(Count));
            return Effects.None;
        }));
        await store.IdleAsync();
        checks.Equal(Defaults.MaxQueueLength, store.State, "Accepted dispatches applied");
    }

    private static async Task EffectsInFlightAsync(Checks checks)
    {
        var refusals = new Refusals();
        await using var store = new App<int>(0).Start(refusals.Options);
        List<Action<Eff>> waiting = new(Defaults.MaxEffectsInFlight);
        var wait = Effects.Defer((resolve, _) => waiting.Add(resolve));

        Past(checks, "effects in flight", Defaults.MaxEffectsInFlight, refusals, () => store.RunAsync(wait).AsTask().Wait());
        waiting.ForEach(resolve => resolve(Effects.Act<int>(Count)));
        await store.IdleAsync();
        checks.Equal(Defaults.MaxEffectsInFlight, store.State, "Results of started effects applied");
    }

    private static void Past(Checks checks, string what, int limit, Refusals refusals, Action offer)
    {
        var empty = Checks.Heap;
        Prelude.Range(0, limit).Iter(_ => offer());
        var (full, early, clock) = (Checks.Heap, refusals.Count, Stopwatch.StartNew());
        Prelude.Range(0, Excess).Iter(_ => offer());
        var (each, grown) = (clock.Elapsed / Excess, Checks.Heap - full);
        checks.That(
            (early, refusals.Count) == (0, Excess) && grown < Slack,
            $"Limit on {what}: {Checks.Megabytes(full - empty)} when full; {refusals.Count:N0} more refused, " +
            $"{each.TotalMicroseconds:F1} µs each, adding {Checks.Megabytes(grown)}");
    }

    private static async Task EndlessAsync(Checks checks, string what, int steps, Eff endless, Func<int, IEnumerable<Sub?>>? subscribe = null)
    {
        var refusals = new Refusals();
        await using var store = new App<int>(0) { Subscribe = subscribe }.Start(refusals.Options);
        var (heap, clock) = (Checks.Heap, Stopwatch.StartNew());
        await store.RunAsync(endless);
        var (time, grown) = (clock.Elapsed, Checks.Heap - heap);
        checks.That(
            refusals.Count == 1 && grown < Slack && await store.DispatchAsync(Count) == steps + 1,
            $"Limit on {what}: cut off after {time.TotalSeconds:F2} s with {refusals.Count} fault, adding {Checks.Megabytes(grown)}");
    }

    private sealed class Refusals
    {
        private int count;

        public int Count => Volatile.Read(ref count);

        public StoreOptions Options => new() { OnFault = fault => Interlocked.Add(ref count, fault.Kind == FaultKind.Limit ? 1 : 0) };
    }
}
