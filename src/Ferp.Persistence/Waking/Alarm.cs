namespace Ferp.Persistence;

/// <summary>Wakes one loop at the earliest time that it, or anyone else, has asked for.</summary>
internal sealed class Alarm(TimeProvider time)
{
    private readonly Lock gate = new();
    private long expected = long.MaxValue;
    private long setFor = long.MinValue;
    private TaskCompletionSource? ringing;

    /// <summary>Says that there is work at a time, from any thread.</summary>
    public void Expect(long due)
    {
        lock (gate)
        {
            expected = Math.Min(expected, due);
            if (due < setFor)
            {
                ringing?.TrySetResult();
            }
        }
    }

    public void Ring() => Expect(long.MinValue);

    /// <summary>Waits for a time, or for an earlier one that is expected. It gives the earliest that was, and forgets them all.</summary>
    public async Task<long> WaitAsync(long? next, CancellationToken cancel)
    {
        while (true)
        {
            cancel.ThrowIfCancellationRequested();
            var (signal, now) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), time.Now());
            long until;
            lock (gate)
            {
                until = Math.Min(next ?? long.MaxValue, expected);
                (ringing, setFor) = (signal, until);
                if (until <= now)
                {
                    (var earliest, expected, setFor) = (expected, long.MaxValue, long.MinValue);
                    return earliest;
                }
            }

            using var timer = until == long.MaxValue ? null : time.CreateTimer(_ => signal.TrySetResult(), null, Left(until), Timeout.InfiniteTimeSpan);

            // A test's clock may have jumped on another thread, before the timer was set.
            if (time.Now() is var later && later < until && later - now < 500)
            {
                await signal.Task.WaitAsync(cancel).ConfigureAwait(false);
            }
        }
    }

    private TimeSpan Left(long until)
    {
        var left = DateTimeOffset.FromUnixTimeMilliseconds(Math.Min(until, DateTimeOffset.MaxValue.ToUnixTimeMilliseconds())) - time.GetUtcNow();
        return Durations.Part(left > TimeSpan.Zero ? left : TimeSpan.Zero, time);
    }
}
