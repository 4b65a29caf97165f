using System.Collections.Concurrent;

namespace Ferp.Functional;

/// <summary>What a host's stores of one app have found wrong, for its health and its operator. Any thread may use it.</summary>
internal sealed class AppFindings
{
    /// <summary>The work that running stores have given up on, by the run of its source or the id of its request.</summary>
    public ConcurrentDictionary<object, StuckInStore> Stuck { get; } = [];

    /// <summary>The warnings that are given only once.</summary>
    public ConcurrentDictionary<string, bool> Warned { get; } = [];

    /// <summary>Retries or discards some stuck work, in a turn of its store. False if another caller has, or its store has stopped.</summary>
    public async Task<bool> ResolveAsync(KeyValuePair<object, StuckInStore> stuck, bool again)
    {
        if (!Stuck.TryRemove(stuck))
        {
            return false;
        }

        try
        {
            await new DispatchTurn(stuck.Value.Resolve(again)).SendAsync<object?>(stuck.Value.Loop, default).ConfigureAwait(false);
            return true;
        }
        catch (ObjectDisposedException)
        {
            return false;
        }
        catch (Exception)
        {
            Stuck.TryAdd(stuck.Key, stuck.Value);
            throw;
        }
    }
}

/// <summary>A job, a deadline or an outbox's request that a running store will not try again by itself.</summary>
/// <param name="Loop">The store.</param>
/// <param name="Subject">The subscription or the request.</param>
/// <param name="Name">What it is called.</param>
/// <param name="Error">Why it is stuck.</param>
/// <param name="Tries">How often it has been tried.</param>
/// <param name="Since">When it was given up on.</param>
/// <param name="Resolve">Gives the effect that tries it again, for true, or that gives it up.</param>
internal sealed record StuckInStore(TurnLoop Loop, object? Subject, string Name, string Error, int Tries, DateTimeOffset Since, Func<bool, Eff> Resolve)
{
    public string Id { get; } = $"{Guid.NewGuid():N}";
}
