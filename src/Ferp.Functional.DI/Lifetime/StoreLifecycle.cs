using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ferp.Functional.DI;

/// <summary>
/// Opens a host's stores before any other service starts, so that one may await a dispatch as it starts. It stops them
/// after all the others have stopped, so that the requests a server drains still reach them.
/// </summary>
internal sealed class StoreLifecycle(IServiceProvider root) : IHostedLifecycleService
{
    private readonly ConcurrentDictionary<TurnLoop, HostedStore> live = new();

    public static ServiceDescriptor HostedService { get; } =
        ServiceDescriptor.Singleton<IHostedService, StoreLifecycle>(static provider => provider.GetRequiredService<StoreLifecycle>());

    private IEnumerable<AppRegistration> Apps => root.GetServices<AppRegistration>();

    /// <summary>Whether a host will open an app's store. None will in a bare container, or after a test has removed the hosted services.</summary>
    public bool WillOpen(AppRegistration app) =>
        app.Lifetime is StoreLifetime.Host && root.GetService<IHostApplicationLifetime>() is not null && app.Services.Contains(HostedService);

    public void Add(HostedStore store) => live[store.Loop] = store;

    public void Remove(HostedStore store) => live.TryRemove(store.Loop, out _);

    public HostedStore? Find(TurnLoop store) => live.GetValueOrDefault(store);

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        // Every app is checked, scoped ones too, before the first effect of any.
        foreach (var app in Apps)
        {
            root.GetRequiredKeyedService<StoreSetup>(app);
        }

        foreach (var app in Apps.Where(app => app.Lifetime is StoreLifetime.Host))
        {
            await HostedStore.Of(app, root).OpenAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        var stores = live.Values.ToLookup(store => store.Registration);
        foreach (var app in Apps.OrderBy(app => app.Lifetime).Reverse())
        {
            await Task.WhenAll(stores[app].Select(store => store.StopAsync(cancellationToken))).ConfigureAwait(false);
        }
    }
}
