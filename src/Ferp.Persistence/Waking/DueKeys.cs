using System.Collections.Concurrent;

namespace Ferp.Persistence;

/// <summary>Follows the index of due times, and wakes or expires each key as its time comes.</summary>
internal sealed class DueKeys(KeyRuntime runtime)
{
    // A deadline that is stuck stays due.
    private const int MillisecondsBetweenWakes = 10_000;

    // A cluster reads the index again and again. These rows are on their way, or were woken lately, and each has the tick when it is forgotten.
    private readonly ConcurrentDictionary<WakeRow, long> woken = [];
    private readonly Alarm alarm = new(runtime.Time);
    private readonly WakingPlaces places = new(runtime);
    private (long Due, long Row) passed = (long.MinValue, 0);

    /// <summary>Says that a key has been stored, or has left memory, with a due time.</summary>
    public void Expect(long? due)
    {
        if (due is not null)
        {
            alarm.Expect(due.Value);
        }
    }

    public void ForgetWoken() => woken.Clear();

    public async Task RunAsync()
    {
        while (!runtime.Stopping.IsCancellationRequested)
        {
            var (now, page) = (runtime.Time.Now(), await runtime.Reader.DueAsync(passed.Due, passed.Row, IKeyReader.PageLength).ConfigureAwait(false));
            foreach (var row in page.TakeWhile(row => row.Due <= now))
            {
                await BeginAsync(row).ConfigureAwait(false);
                passed = (row.Due, row.Row);
            }

            var next = page.Find(row => row.Due > now);
            if ((next is not null || page.Count == 0) && await alarm.WaitAsync(next?.Due, runtime.Stopping).ConfigureAwait(false) is var earliest && earliest <= passed.Due)
            {
                passed = (earliest, 0);
                foreach (var old in woken.Where(static each => each.Value < Environment.TickCount64))
                {
                    woken.TryRemove(old);
                }
            }
        }
    }

    // If a deadline comes before the expiry, it fires first, and the key is then due again.
    private Task BeginAsync(WakeRow row) => runtime.Cluster is null || (runtime.Cluster.Wakes(row) && woken.TryAdd(row, long.MaxValue))
        ? places.BeginAsync(row.Name, expires: row.Expires <= row.Due, () => woken.TryUpdate(row, Environment.TickCount64 + MillisecondsBetweenWakes, long.MaxValue))
        : Task.CompletedTask;
}
