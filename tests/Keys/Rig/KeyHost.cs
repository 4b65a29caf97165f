using System.Collections.Concurrent;
using Ferp.Functional.DI;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.Keys;

/// <summary>A host of keys on a virtual clock, which can be stopped, crashed and started again on the same storage.</summary>
public sealed class KeyHost(Action<KeyHost, IServiceCollection> addKinds, Action<StoresOptions>? configure = null) : IAsyncDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private IHost[] hosts = [];

    public Folder Folder { get; } = new();

    public string Path => Folder["keys.db"];

    public FakeTimeProvider Time { get; } = new(new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public ConcurrentQueue<Fault> Faults { get; } = [];

    public ConcurrentQueue<string> Warnings { get; } = [];

    /// <summary>The faults of the host that is running.</summary>
    internal FaultyStorage Storage { get; private set; } = new();

    internal Backend Backend => field ??= new(Folder);

    public IServiceProvider Services => hosts[0].Services;

    public IStores Stores => Services.GetRequiredService<IStores>();

    public IStuckWork Stuck => Services.GetRequiredService<IStuckWork>();

    public int ActiveKeys => hosts.Sum(host => host.Services.GetRequiredService<KeyRuntime>().Active.Count);

    public static Task<KeyHost> StartAsync(Action<KeyHost, IServiceCollection> addKinds, Action<StoresOptions>? configure = null) => new KeyHost(addKinds, configure).StartAsync();

    /// <summary>Adds a kind whose faults and warnings are kept here.</summary>
    public FerpBuilder<TState> Add<TState, TMessage>(IServiceCollection services, Kind<TState, TMessage> kind, Func<string, App<TState, TMessage>> app)
        where TMessage : notnull =>
        services.AddFerp(kind, app).Configure(options => (options.OnFault, options.OnWarning, options.ShutdownGrace) = (Faults.Enqueue, Warnings.Enqueue, TimeSpan.Zero));

    /// <summary>Makes a host, with other kinds if it is a new release, and does not start it.</summary>
    public IHost Build(Action<KeyHost, IServiceCollection>? release = null) => Build(release, new(), Host.CreateEmptyApplicationBuilder(null));

    public async Task<KeyHost> StartAsync(Action<KeyHost, IServiceCollection>? release = null)
    {
        await StopAsync();
        Storage = new();
        hosts = [.. Backend.NewHosts().Select(builder => Build(release, Storage, builder))];
        foreach (var host in hosts)
        {
            await host.StartAsync().WaitAsync(Patience);
        }

        return this;
    }

    public async Task StopAsync()
    {
        foreach (var running in Enumerable.Reverse(Interlocked.Exchange(ref hosts, [])))
        {
            await running.StopAsync().WaitAsync(Patience);
            await ((IAsyncDisposable)running).DisposeAsync();
        }
    }

    /// <summary>Stops with no further commit, as a process that is killed does.</summary>
    public Task CrashAsync()
    {
        Storage.Die();
        return StopAsync();
    }

    /// <summary>Waits until something holds, looking again after each commit.</summary>
    public async Task UntilAsync(Func<ValueTask<bool>> holds, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(holds))] string what = "")
    {
        using var patience = new CancellationTokenSource(Patience);
        for (var next = Storage.NextCommit; !await holds(); next = Storage.NextCommit)
        {
            Assert.False(patience.IsCancellationRequested, $"It never came to hold: {what}\n{string.Join('\n', Faults)}");

            // What follows a commit in memory has no signal of its own.
            await next.WaitAsync(TimeSpan.FromMilliseconds(20)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }
    }

    public Task UntilAsync(Func<bool> holds, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(holds))] string what = "") => UntilAsync(() => new(holds()), what);

    /// <summary>Waits until nothing in the outbox is due or running.</summary>
    public Task DrainedAsync() => UntilAsync(() => Sql($"SELECT count(*) FROM outbox WHERE state IN (1, 2) OR due <= {Time.GetUtcNow().ToUnixTimeMilliseconds()}") is 0L);

    public async Task<HealthStatus> HealthAsync() => (await Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status;

    public object? Sql(string sql) => Backend.Sql(sql);

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Folder.Dispose();
    }

    private IHost Build(Action<KeyHost, IServiceCollection>? release, FaultyStorage faults, HostApplicationBuilder builder)
    {
        builder.Services.AddSingleton<TimeProvider>(Time).AddMetrics().AddHealthChecks().AddFerp();
        builder.Services.AddKeyStorage(services => faults.Around(Backend.NewStorage(services)), configure);
        (release ?? addKinds)(this, builder.Services);
        return builder.Build();
    }
}

public static class Waiting
{
    /// <summary>The first state of a key that meets a condition.</summary>
    public static async Task<TState> UntilAsync<TState, TMessage>(this KeyedStore<TState, TMessage> store, Func<TState, bool> holds)
        where TMessage : notnull
    {
        using var patience = new CancellationTokenSource(KeyHost.Patience);
        return await store.WatchAsync(patience.Token).FirstAsync(holds);
    }
}
