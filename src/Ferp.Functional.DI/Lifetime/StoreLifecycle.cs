using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Ferp.Functional.DI;

/// <summary>
/// Opens a host's stores before any other service starts, so that one may await a dispatch as it starts. It stops them
/// after all the others have stopped, so that the requests a server drains still reach them.
/// </summary>
internal sealed class StoreLifecycle(IServiceProvider root) : IHostedLifecycleService
{
    private readonly ConcurrentDictionary<TurnLoop, HostedStore> live = new();
    private HostedPart[] parts = [];
    private Task? opening;
    private TaskCompletionSource? stopped;
    private volatile bool hasFailed;

    public static ServiceDescriptor HostedService { get; } =
        ServiceDescriptor.Singleton<IHostedService, StoreLifecycle>(static provider => provider.GetRequiredService<StoreLifecycle>());

    private IEnumerable<AppRegistration> Apps => root.GetServices<AppRegistration>();

    /// <summary>Whether the host calls this before any other service as it starts, and so after every other as it stops.</summary>
    private bool IsFirst => Apps.First().Services.FirstOrDefault(MayHaveLifecycle) == HostedService;

    /// <summary>HostOptions is read by name, since its package would bring every logging and configuration provider with it.</summary>
    private bool StopsConcurrently =>
        Type.GetType("Microsoft.Extensions.Options.IOptions`1[[Microsoft.Extensions.Hosting.HostOptions, Microsoft.Extensions.Hosting]], Microsoft.Extensions.Options") is { } type
        && root.GetService(type) is IOptions<object> options
        && Type.GetType("Microsoft.Extensions.Hosting.HostOptions, Microsoft.Extensions.Hosting")?.GetProperty("ServicesStopConcurrently")?.GetValue(options.Value) is true;

    /// <summary>Whether a host will open an app's store. None will in a bare container, which Blazor WebAssembly's is, or after a test has removed the hosted services.</summary>
    public bool WillOpen(AppRegistration app) =>
        app.Lifetime is StoreLifetime.Host && root.GetService<IHostApplicationLifetime>() is not null && app.Services.Contains(HostedService);

    public void Add(HostedStore store)
    {
        live[store.Loop] = store;
        if (hasFailed)
        {
            store.Dispose();
        }
    }

    public void Remove(HostedStore store) => live.TryRemove(store.Loop, out _);

    public HostedStore? Find(TurnLoop store) => live.GetValueOrDefault(store);

    /// <summary>Runs as the host validates its options, before it calls any service. One ahead of this would wait for a store for ever.</summary>
    public void OpenEarlyIfOvertaken()
    {
        if (Apps.Any(WillOpen) && !IsFirst)
        {
            opening ??= OpenStoresAsync(root.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);
        }
    }

    public Task StartingAsync(CancellationToken cancellationToken) => opening?.WaitAsync(cancellationToken) ?? OpenStoresAsync(cancellationToken);

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken)
    {
        // A browser's one thread cannot block, so there the stores stop beside the other services.
        if (OperatingSystem.IsBrowser() || (IsFirst && !StopsConcurrently) || root.GetService<IHostApplicationLifetime>() is not { } host)
        {
            return StopStoresAsync(cancellationToken);
        }

        // A host may be stopped twice at once, by its Run and by a caller. Only the first of them raises the event below.
        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (Interlocked.CompareExchange(ref stopped, mine, null) is { } earlier)
        {
            return earlier.Task;
        }

        // This event alone comes after every service and before the host's stop returns. It cannot be awaited, so it blocks.
        host.ApplicationStopped.Register(() =>
        {
            StopStoresAsync(cancellationToken).ContinueWith(mine.SetFromTask, TaskScheduler.Default);
            mine.Task.GetAwaiter().GetResult();
        });

        // The pause moves the host off its caller's thread, so that it is a pool thread that blocks.
        return cancellationToken.IsCancellationRequested ? Task.CompletedTask : Task.Delay(1, CancellationToken.None);
    }

    /// <summary>Ends the work that the host's stores do by themselves. Keys still take calls. A host that is leaving its cluster does this early, since that work may call them.</summary>
    public async Task WindDownAsync(CancellationToken cancellationToken)
    {
        await Task.WhenAll(parts.Select(part => part.WindDownAsync(cancellationToken))).ConfigureAwait(false);
        var stores = live.Values.ToLookup(store => store.Registration);
        foreach (var app in Apps.OrderBy(app => app.Lifetime).Reverse())
        {
            await Task.WhenAll(stores[app].Select(store => store.StopAsync(cancellationToken))).ConfigureAwait(false);
        }
    }

    private static bool MayHaveLifecycle(ServiceDescriptor service) =>
        service.ServiceType == typeof(IHostedService) && !service.IsKeyedService
        && (service.ImplementationType ?? service.ImplementationInstance?.GetType())?.IsAssignableTo(typeof(IHostedLifecycleService)) is not false;

    private async Task OpenStoresAsync(CancellationToken cancellationToken)
    {
        try
        {
            // Every app is checked, scoped ones too, before the first effect of any.
            foreach (var app in Apps)
            {
                root.GetRequiredKeyedService<StoreSetup>(app);
            }

            StoreConfiguration.ReportUnread(root);
            foreach (var part in parts = [.. root.GetServices<HostedPart>()])
            {
                await part.OpenAsync(cancellationToken).ConfigureAwait(false);
            }

            foreach (var app in Apps.Where(app => app.Lifetime is StoreLifetime.Host))
            {
                await HostedStore.Of(app, root).OpenAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        catch (Exception)
        {
            // A service that is starting meanwhile may be waiting for a store that will now never open, and the host for it.
            hasFailed = true;
            await StopStoresAsync(cancellationToken).ConfigureAwait(false);
            throw;
        }
    }

    private async Task StopStoresAsync(CancellationToken cancellationToken)
    {
        await WindDownAsync(cancellationToken).ConfigureAwait(false);
        await Task.WhenAll(parts.Select(part => part.StopAsync(cancellationToken))).ConfigureAwait(false);
    }
}
