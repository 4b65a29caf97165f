using System.Collections.Concurrent;
using System.Text.Json;
using Ferp.Tests.Keys;
using static Ferp.Tests.Exploring.RealHost.GeneratedKeys;

namespace Ferp.Tests.Exploring.RealHost;

/// <summary>Runs generated keys once on a real host and a SQLite file. It crashes at one commit. A seed picks another that fails, and threads decide the rest.</summary>
internal sealed class RealStory : IAsyncDisposable
{
    private readonly GeneratedKeys keys;
    private readonly Random random;
    private readonly KeyHost host;
    private readonly ConcurrentQueue<Call> served = [];
    private readonly ConcurrentQueue<int> replies = [];
    private readonly (int At, CommitFate Fate) crash;
    private readonly (int At, CommitFate Fate) failure;
    private int commits;

    public RealStory(GeneratedKeys keys, int seed, int lastCommit)
    {
        (this.keys, random) = (keys, new(seed));
        crash = (lastCommit, random.GetItems([CommitFate.CrashesBefore, CommitFate.CrashesAfter], 1)[0]);
        failure = (1 + random.Next(16), random.GetItems([CommitFate.Fails, CommitFate.IsLost, CommitFate.LandsUnheard], 1)[0]);
        var idleKeys = random.Next(2) * 10;
        host = new(AddKind, options => options.MaxIdleKeys = idleKeys);
    }

    /// <summary>What storage held of both keys, between commits.</summary>
    public ConcurrentQueue<string> Stored { get; } = [];

    public bool HasCrashed { get; private set; }

    /// <summary>Gives the outcome.</summary>
    public async Task<string> RunAsync()
    {
        await host.StartAsync();
        host.Storage.Fate = FateOfCommit;
        var order = random.Next(3);
        var (early, plain) = (order == 0 ? null : AskAsync(), order == 1 ? null : SendAsync());
        await Task.WhenAll(early ?? Task.CompletedTask, plain ?? Task.CompletedTask).WaitAsync(KeyHost.Patience);
        await RestartIfDeadAsync();
        await Task.WhenAll(AskAsync(), plain ??= SendAsync()).WaitAsync(KeyHost.Patience);
        await SettleAsync();

        // A caller with an id sends again until it hears. There is only one crash and one failed commit for it to meet.
        for (var tries = 0; tries < 3 && replies.IsEmpty; tries++)
        {
            await AskAsync().WaitAsync(KeyHost.Patience);
            await SettleAsync();
        }

        return Outcome(Read("a"), Read("b"), await plain, replies, served);
    }

    public ValueTask DisposeAsync() => host.DisposeAsync();

    private void AddKind(KeyHost to, IServiceCollection services) => to.Add(services, keys.Kind, keys.AppOf)
        .Configure(options => options.Outbox = new() { Timeout = TimeSpan.FromDays(30) })
        .AddRunner<Call, Unit>(async (call, _) =>
        {
            await Task.Yield();
            served.Enqueue(call);
            return unit;
        });

    private CommitFate FateOfCommit(IReadOnlyList<Change> changes)
    {
        Stored.Enqueue(GeneratedKeys.Stored(Read("a"), Read("b")));
        return ++commits == crash.At ? crash.Fate : commits == failure.At && changes.Count == 1 ? failure.Fate : CommitFate.Lands;
    }

    private Node Read(string key) => host.Sql($"SELECT json FROM keys WHERE key = '{key}'") is string json ? JsonSerializer.Deserialize<Node>(json, JsonSerializerOptions.Web)! : new();

    private Task<bool> AskAsync() => CallAsync(async () => replies.Enqueue(await host.Stores.GetStore(keys.Kind, "a").AskAsync<int>(WithId, id: "one")));

    private Task<bool> SendAsync() => CallAsync(async () => await host.Stores.GetStore(keys.Kind, "b").SendAsync(Plain));

    /// <summary>Says whether the caller heard that its message was applied.</summary>
    private async Task<bool> CallAsync(Func<Task> call)
    {
        var (died, called) = (host.Storage.Died, call());
        if (await Task.WhenAny(called, died) == died)
        {
            return called.IsCompletedSuccessfully;
        }

        try
        {
            await called;
            return true;
        }
        catch (StorageException)
        {
            return false;
        }
    }

    private async Task<bool> RestartIfDeadAsync()
    {
        if (!host.Storage.Died.IsCompleted)
        {
            return false;
        }

        await host.CrashAsync();
        host.Time.Advance(Wait * random.Next(2));
        await host.StartAsync();
        host.Storage.Fate = FateOfCommit;
        return HasCrashed = true;
    }

    /// <summary>Restarts the host and moves the clock as needed, until a whole look finds nothing to do and no commit comes during it.</summary>
    private Task SettleAsync() => host.UntilAsync(async () =>
    {
        await RestartIfDeadAsync();
        var (commit, runtime) = (host.Storage.NextCommit, host.Services.GetRequiredService<KeyRuntime>());
        if (host.Sql("SELECT min(due) FROM keys") is long)
        {
            host.Time.Advance(Wait);
            return false;
        }

        if (host.Sql("SELECT (SELECT count(*) FROM outbox WHERE state IN (1, 2, 3)) + (SELECT count(*) FROM keys WHERE awake)") is not 0L)
        {
            return false;
        }

        var idle = Task.WhenAll(runtime.Active.All().Cast<LoadedKey<Node, int>>().Select(async key => await (await key.Loaded ? key.Loop.IdleAsync(default) : Task.CompletedTask)));
        await Task.WhenAny(idle, host.Storage.Died).WaitAsync(KeyHost.Patience);
        return !commit.IsCompleted && !host.Storage.Died.IsCompleted;
    });
}
