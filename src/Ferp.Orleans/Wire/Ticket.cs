using System.Collections.Concurrent;

namespace Ferp.Orleans;

/// <summary>A call's place among those that one process has made to one key. Orleans keeps no order among calls that are not awaited.</summary>
/// <param name="Caller">The process.</param>
/// <param name="Number">Greater than that of any earlier call.</param>
/// <param name="After">The number of the call before it, or 0 if that has ended.</param>
[GenerateSerializer, Immutable, Alias("ferp.ticket")]
internal readonly record struct Ticket(long Caller, long Number, long After);

/// <summary>Gives a process's calls their tickets.</summary>
internal sealed class Tickets
{
    private readonly long caller = Random.Shared.NextInt64();
    private readonly ConcurrentDictionary<KeyName, Ticket> latest = [];
    private long count;

    public async ValueTask<T> WithOneAsync<T>(KeyName key, Func<Ticket, ValueTask<T>> call)
    {
        var ticket = latest.AddOrUpdate(key, static (_, own) => own.Next(0), static (_, before, own) => own.Next(before.Number), this);
        try
        {
            return await call(ticket).ConfigureAwait(false);
        }
        finally
        {
            latest.TryRemove(new(key, ticket));
        }
    }

    private Ticket Next(long after) => new(caller, Interlocked.Increment(ref count), after);
}

/// <summary>Lets the calls of each process in to a key in the order of their tickets. It is used only on the grain's scheduler.</summary>
internal sealed class Turnstile
{
    // The call before may have been lost, or have gone to the key's last silo.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    private readonly Dictionary<long, long> admitted = [];
    private Dictionary<(long Caller, long After), TaskCompletionSource>? waiting;

    /// <summary>A call must take its place in the key's own line before it first waits.</summary>
    public async Task<T> PassAsync<T>(Ticket ticket, Func<Task<T>> call)
    {
        if (ticket.After > admitted.GetValueOrDefault(ticket.Caller))
        {
            var turn = (waiting ??= [])[(ticket.Caller, ticket.After)] = new(TaskCreationOptions.RunContinuationsAsynchronously);
            do
            {
                await turn.Task.WaitAsync(LongestWait).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            }
            while (!turn.Task.IsCompleted && waiting.Keys.Any(other => other.Caller == ticket.Caller && other.After < ticket.After));

            waiting.Remove((ticket.Caller, ticket.After));
        }

        admitted[ticket.Caller] = Math.Max(ticket.Number, admitted.GetValueOrDefault(ticket.Caller));
        var called = call();
        waiting?.GetValueOrDefault((ticket.Caller, ticket.Number))?.TrySetResult();
        return await called.ConfigureAwait(false);
    }
}
