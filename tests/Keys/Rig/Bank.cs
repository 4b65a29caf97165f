using System.Collections.Concurrent;

namespace Ferp.Tests.Keys;

/// <summary>A host of accounts, with a partner that notes each call, and a storage that can be made to misbehave.</summary>
public sealed class Bank : IAsyncDisposable
{
    private readonly ConcurrentQueue<CommitFate> fates = [];
    private int ids;

    private Bank(Action<StoresOptions>? stores, Action<StoreOptions>? store) => Host = new(
        (host, services) => host.Add(services, Account.Kind, Account.AppOf).Configure(store ?? (_ => { })).AddRunner<Call, int>((call, cancel) =>
        {
            Calls.Enqueue((call, OutboxDelivery.Current));
            return Partner(call, cancel);
        }),
        stores);

    public KeyHost Host { get; }

    public ConcurrentQueue<(Call Call, OutboxDelivery? Delivery)> Calls { get; } = [];

    public Func<Call, CancellationToken, ValueTask<int>> Partner { get; set; } = (call, _) => new(call.Number);

    public KeyedStore<Account, Command> this[string key] => Host.Stores.GetStore(Account.Kind, key);

    public static async Task<Bank> OpenAsync(Action<StoresOptions>? stores = null, Action<StoreOptions>? store = null)
    {
        var bank = new Bank(stores, store);
        await bank.RestartAsync();
        return bank;
    }

    public static async ValueTask<int> Never(Call _, CancellationToken cancel) => await new TaskCompletionSource<int>().Task.WaitAsync(cancel);

    /// <summary>Has a coming commit meet a fate.</summary>
    public void Doom(CommitFate fate, int after = 0)
    {
        foreach (var each in Enumerable.Repeat(CommitFate.Lands, after).Append(fate))
        {
            fates.Enqueue(each);
        }
    }

    public async Task RestartAsync(bool crashes = false)
    {
        await (crashes ? Host.CrashAsync() : Task.CompletedTask);
        await Host.StartAsync();
        Host.Storage.Fate = _ => fates.TryDequeue(out var fate) ? fate : CommitFate.Lands;
    }

    /// <summary>Does as a careful caller would: sends with one id until it hears. If the process has died, it is started again.</summary>
    public async Task<T> InsistAsync<T>(Func<string, ValueTask<T>> call, string? id = null)
    {
        id ??= $"id-{Interlocked.Increment(ref ids)}";
        for (var tries = 0; tries < 100; tries++)
        {
            var attempt = call(id).AsTask();
            await Task.WhenAny(attempt, Host.Storage.Died).WaitAsync(KeyHost.Patience);
            if (attempt.IsCompleted && attempt.Exception?.InnerException is not StorageException)
            {
                return await attempt;
            }

            await (Host.Storage.Died.IsCompleted ? RestartAsync() : Task.CompletedTask);
        }

        throw new TimeoutException("Storage never came back.");
    }

    public Task<Account> InsistAsync(string key, Command command) => InsistAsync(id => this[key].SendAsync(command, id));

    /// <summary>Lets storage behave from here on.</summary>
    public async Task HealAsync()
    {
        Host.Storage.BetweenCommits(fates.Clear);
        await InsistAsync("probe", new Count());
    }

    /// <summary>Moves the clock on, a retry at a time, until the outbox holds only what is parked or behind that.</summary>
    public async Task DrainAsync()
    {
        await HealAsync();
        await Host.DrainedAsync();
        while (Host.Sql("SELECT min(due) FROM outbox") is long due)
        {
            Host.Time.Advance(TimeSpan.FromMilliseconds(Math.Max(0, due - Host.Time.GetUtcNow().ToUnixTimeMilliseconds())));
            await Host.DrainedAsync();
        }
    }

    public ValueTask DisposeAsync() => Host.DisposeAsync();
}
