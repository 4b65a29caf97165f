using System.Threading.Channels;
using Ferp.Functional;

namespace Timers;

/// <summary>How many cooks are in: the number now, then each change. To listen is to be counted.</summary>
public sealed record Headcount : Feed<int>;

/// <summary>The one service that all circuits share. It counts the subscriptions that are running.</summary>
public sealed class Doorway : ISubscriptionSource<Headcount, int>
{
    private readonly List<ChannelWriter<int>> cooks = [];

    public async Task RunAsync(Headcount feed, Func<int, ValueTask<bool>> emit, CancellationToken cancel)
    {
        var counts = Channel.CreateBounded<int>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });
        Announce(() => cooks.Add(counts.Writer));
        try
        {
            await foreach (var count in counts.Reader.ReadAllAsync(cancel))
            {
                await emit(count);
            }
        }
        finally
        {
            Announce(() => cooks.Remove(counts.Writer));
        }
    }

    private void Announce(Action change)
    {
        lock (cooks)
        {
            change();
            cooks.ForEach(cook => cook.TryWrite(cooks.Count));
        }
    }
}
