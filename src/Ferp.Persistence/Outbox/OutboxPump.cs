namespace Ferp.Persistence;

/// <summary>Takes the rows of one of the outbox's queues as they fall due, and keeps a bounded number of them running.</summary>
internal abstract class OutboxPump(KeyRuntime runtime, string queue, int maxRunning)
{
    private const int MaxClaimed = 256;

    private readonly Alarm alarm = new(runtime.Time);
    private readonly Countdown unsettled = new();
    private int running;

    protected KeyRuntime Runtime => runtime;

    /// <summary>Says that a row may have become due.</summary>
    public void Ring() => alarm.Ring();

    public async Task RunAsync()
    {
        while (true)
        {
            var room = Math.Min(maxRunning - Volatile.Read(ref running), MaxClaimed);
            var due = room > 0 ? await runtime.Reader.NextDueAsync(queue).ConfigureAwait(false) : null;
            if (due <= runtime.Time.Now())
            {
                var claim = new OutboxClaim(queue, runtime.Time.Now(), room);
                await runtime.Commits.ApplyAsync(claim).ConfigureAwait(false);
                claim.Lanes.ForEach(Start);

                // Another member is taking them, and may have frozen as it did.
                due = claim.Lanes.Count == 0 && runtime.Cluster is not null ? null : due;
            }

            await alarm.WaitAsync(due, runtime.Stopping).ConfigureAwait(false);
        }
    }

    /// <summary>Holds places for rows that may be claimed as they are posted, and gives how many. Half of all places are left to the rows that wait.</summary>
    public int Reserve(int wanted)
    {
        if (Interlocked.Add(ref running, wanted) <= maxRunning / 2 && !runtime.Stopping.IsCancellationRequested)
        {
            return wanted;
        }

        Release(wanted);
        return 0;
    }

    public void Release(int places)
    {
        // The loop does not look for rows while every place is taken.
        if (Interlocked.Add(ref running, -places) + places >= maxRunning)
        {
            Ring();
        }
    }

    /// <summary>Runs a claimed row and its followers, with nothing of the caller's context.</summary>
    public void Start(List<OutboxRow> lane)
    {
        Interlocked.Add(ref running, lane.Count);
        unsettled.Add();
        ThreadPool.UnsafeQueueUserWorkItem(static work => _ = work.Pump.SettleAsync(work.Lane), (Pump: this, Lane: lane), preferLocal: false);
    }

    protected Task SettledAsync() => unsettled.ZeroAsync();

    /// <summary>Runs a claimed row and its followers, and moves each on. Those that a stop leaves are recovered at the next start.</summary>
    protected abstract Task RunAsync(List<OutboxRow> lane);

    protected Task<bool> MoveAsync(OutboxRow row, OutboxState? to, long? due = null, OutboxRow? answer = null) =>
        runtime.Background.InsistAsync(() => new OutboxMove(row, OutboxState.Running, to, runtime.Time.Now()) { Due = due, Answer = answer });

    private async Task SettleAsync(List<OutboxRow> lane)
    {
        var count = lane.Count;
        try
        {
            await RunAsync(lane).ConfigureAwait(false);
        }
        finally
        {
            Release(count);
            unsettled.Remove();
            Ring();
        }
    }
}
