using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Threading.Channels;

namespace Ferp.Persistence;

/// <summary>Those who watch the keys of a kind. They are kept apart from the keys, so that a watch outlives an eviction.</summary>
internal sealed class KeyWatches<TState>
{
    private const int MaxBehind = 1024;

    private readonly ConcurrentDictionary<string, ImmutableList<Channel<Seen>>> byKey = [];
    private volatile bool hasEnded;

    public Channel<Seen> Add(string key)
    {
        var watch = Channel.CreateBounded<Seen>(new BoundedChannelOptions(MaxBehind) { FullMode = BoundedChannelFullMode.DropOldest });
        byKey.AddOrUpdate(key, [watch], (_, others) => others.Add(watch));
        if (hasEnded)
        {
            watch.Writer.TryComplete();
        }

        return watch;
    }

    public void Remove(string key, Channel<Seen> watch)
    {
        if (byKey.AddOrUpdate(key, [], (_, all) => all.Remove(watch)) is { IsEmpty: true } none)
        {
            byKey.TryRemove(new(key, none));
        }
    }

    /// <summary>Tells of the state after each turn that changed it.</summary>
    public void Publish(string key, long stamp, TState before, List<TurnScript> turns)
    {
        foreach (var turn in byKey.ContainsKey(key) ? turns : [])
        {
            if (turn.Steps is [.., var last] && (TState)last.State! is var after && !Sameness.Unchanged(before, after))
            {
                Publish(key, new(stamp, before = after, IsDeletion: false));
            }
        }
    }

    public void Publish(string key, Seen seen) => byKey.GetValueOrDefault(key)?.ForEach(watch => watch.Writer.TryWrite(seen));

    public void End()
    {
        hasEnded = true;
        foreach (var watch in byKey.Values.SelectMany(watches => watches))
        {
            watch.Writer.TryComplete();
        }
    }

    /// <summary>A state, with the number of the commit that stored it.</summary>
    internal readonly record struct Seen(long Stamp, TState State, bool IsDeletion);
}
