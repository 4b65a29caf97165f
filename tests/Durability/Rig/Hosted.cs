using System.Collections.Concurrent;
using Ferp.Functional.DI;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.Durability;

public static class Hosted
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static Task<Hosted<TState>> StartAsync<TState>(App<TState> app, string path, Action<PersistenceOptions<TState>>? configure = null) =>
        StartAsync(app, builder => builder.Persist(path, configure));

    public static Task<Hosted<TState>> StartAsync<TState>(App<TState> app, IStateStorage storage, Action<PersistenceOptions<TState>>? configure = null) =>
        StartAsync(app, builder => builder.Persist(_ => storage, configure));

    public static async Task<Hosted<TState>> StartAsync<TState>(App<TState> app, Action<FerpBuilder<TState>> configure)
    {
        var hosted = new Hosted<TState>(app, configure);
        try
        {
            await hosted.Host.StartAsync().WaitAsync(Patience);
            return hosted;
        }
        catch (Exception)
        {
            await hosted.DisposeAsync();
            throw;
        }
    }

    /// <summary>The state that a host restores from JSON of version 1.</summary>
    public static async Task<TState> RestoreAsync<TState>(string json, Action<PersistenceOptions<TState>>? configure = null)
    {
        await using var host = await StartAsync(new App<TState>(default!), new FakeStorage { Stored = new("earlier", 1, json) }, configure);
        return host.Store.State;
    }

    /// <summary>Stores a state, and gives its JSON with the state that another host restores from it.</summary>
    public static async Task<(string Json, TState State)> RoundTripAsync<TState>(TState state, Action<PersistenceOptions<TState>>? configure = null)
    {
        var storage = new FakeStorage();
        await (await StartAsync(new App<TState>(state), storage, configure)).DisposeAsync();
        await using var second = await StartAsync(new App<TState>(default!), storage, configure);
        return (storage.Stored!.Json, second.Store.State);
    }
}

/// <summary>A host with one store, on a virtual clock.</summary>
public sealed class Hosted<TState> : IAsyncDisposable
{
    public Hosted(App<TState> app, Action<FerpBuilder<TState>> configure)
    {
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<TimeProvider>(Time).AddHealthChecks().AddFerp();
        configure(builder.Services.AddFerp(app).Configure(options => (options.OnFault, options.ShutdownGrace) = (Faults.Enqueue, TimeSpan.Zero)));
        Host = builder.Build();
    }

    public IHost Host { get; }

    public FakeTimeProvider Time { get; } = new();

    public ConcurrentQueue<Fault> Faults { get; } = [];

    public Store<TState> Store => Host.Services.GetRequiredService<Store<TState>>();

    public async Task<HealthStatus> HealthAsync() => (await Host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status;

    public async ValueTask DisposeAsync()
    {
        await Host.StopAsync();
        await ((IAsyncDisposable)Host).DisposeAsync();
    }
}
