namespace Ferp.Testing;

/// <summary>
/// Every way that the running timers could lie, given only the order of the moves so far: for each two of them, and for the present, the most
/// that one can be after the other. With it a search needs no pauses, and misses no gap. This is the difference bound matrix of timed automata.
/// </summary>
internal sealed class TimerZone
{
    /// <summary>How late a timer may be. So two that are due this close together may fire in either order.</summary>
    public static readonly TimeSpan Slack = TimeSpan.FromMilliseconds(5);

    // The present comes first. bounds[i][j] is the most that i can be after j, in ticks.
    private readonly List<Due> dues = [new(null, 0, 0)];
    private readonly List<List<long>> bounds = [[0]];
    private readonly List<Moment> moments = [new([], null, IsAtOnce: true)];

    public void Add(InterceptedWork timer)
    {
        var length = timer.Length.Ticks;
        bounds.ForEach(row => row.Add(row[0] - length));
        bounds.Add([.. bounds[0].SkipLast(1).Select(bound => bound + length), 0]);
        dues.Add(new(timer, moments.Count - 1, length));
    }

    /// <summary>Forgets the timers that have gone and, if the store is at rest, lets any time pass that leaves none of the others too late.</summary>
    public void EndTurn(bool isAtRest)
    {
        for (var i = dues.Count - 1; i > 0; i--)
        {
            if (!dues[i].Timer!.Timer!.IsLive)
            {
                dues.RemoveAt(i);
                bounds.RemoveAt(i);
                bounds.ForEach(row => row.RemoveAt(i));
            }
        }

        for (var j = 1; j < dues.Count && isAtRest; j++)
        {
            bounds[0][j] = Slack.Ticks + bounds.Skip(1).Min(row => row[j]);
        }
    }

    public bool CanFire(InterceptedWork timer) => bounds[0][IndexOf(timer)] >= 0;

    /// <summary>Notes a move, and the timer that it fires, if it is that.</summary>
    public void Move(InterceptedWork? fired, bool isAtOnce)
    {
        var at = fired is null ? 0 : IndexOf(fired);
        moments.Add(new([.. dues.Skip(1)], fired is null ? null : dues[at], isAtOnce));
        for (var i = 0; i < dues.Count && fired is not null; i++)
        {
            for (var j = 0; j < dues.Count; j++)
            {
                bounds[i][j] = Math.Min(bounds[i][j], bounds[i][at] + bounds[0][j]);
            }
        }

        if (fired is { Timer.Repeats: true, Length.Ticks: var period })
        {
            dues[at] = dues[at] with { After = dues[at].After + period };
            for (var other = 0; other < dues.Count; other++)
            {
                bounds[at][other] += period;
                bounds[other][at] -= period;
            }
        }
    }

    public long[] BoundsOf(InterceptedWork[] timers)
    {
        int[] order = [0, .. timers.Select(IndexOf)];
        return [.. order.SelectMany(i => order.Select(j => bounds[i][j]))];
    }

    /// <summary>The earliest time for each move that gives this order. It has no timer tie with another, or be late, unless one must.</summary>
    public TimeSpan[]? Times() => Times(-TimeSpan.TicksPerMillisecond) ?? Times(0) ?? Times(Slack.Ticks);

    private int IndexOf(InterceptedWork timer) => dues.FindIndex(due => due.Timer == timer);

    /// <summary>Raises each time to what the others ask of it, until none asks for more. If that never ends, or moves the start, there is no answer.</summary>
    private TimeSpan[]? Times(long slack)
    {
        var times = new long[moments.Count];
        for (var round = 0; round <= times.Length && times[0] == 0; round++)
        {
            var before = times.ToArray();
            for (var i = 1; i < times.Length; i++)
            {
                var (running, fired, isAtOnce) = moments[i];
                times[i] = Math.Max(Math.Max(times[i], times[i - 1]), fired is null ? 0 : times[fired.Move] + fired.After);
                times[i - 1] = isAtOnce ? times[i] : times[i - 1];
                foreach (var due in running)
                {
                    times[due.Move] = Math.Max(times[due.Move], times[i] - due.After - (due == fired ? Math.Max(0, slack) : slack));
                }
            }

            if (times.SequenceEqual(before))
            {
                return [.. times.Skip(1).Select(TimeSpan.FromTicks)];
            }
        }

        return null;
    }

    /// <summary>A timer is due some ticks after the move that set it.</summary>
    private sealed record Due(InterceptedWork? Timer, int Move, long After);

    private sealed record Moment(Due[] Running, Due? Fired, bool IsAtOnce);
}
