using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;

namespace Ferp.Functional.DI;

/// <summary>Owns a store in a container: opens it once, and stops it once.</summary>
internal abstract class HostedStore(AppRegistration registration, IServiceProvider services) : IDisposable, IAsyncDisposable
{
    public AppRegistration Registration => registration;

    public abstract TurnLoop Loop { get; }

    public string Name => Loop.Options.Name!;

    protected IServiceProvider Services => services;

    /// <summary>An app's store as seen from a scope. From a run's scope, that is the one beside the store that the run works for.</summary>
    public static HostedStore Of(AppRegistration app, IServiceProvider services) =>
        app.Lifetime is StoreLifetime.Scope && services.GetRequiredService<RunScope>().Store is { } owner
            ? owner.Registration == app ? owner : Of(app, owner.Services)
            : services.GetRequiredKeyedService<HostedStore>(app);

    public abstract Task OpenAsync(CancellationToken cancel);

    public abstract Task StopAsync(CancellationToken cancel);

    public abstract ValueTask<HealthCheckResult> CheckHealthAsync(CancellationToken cancel);

    /// <summary>Begins the stop. Waiting here could block the thread that the store needs to finish.</summary>
    public void Dispose() => _ = StopAsync(default);

    public ValueTask DisposeAsync() => new(StopAsync(default));
}

internal sealed class HostedStore<TState> : HostedStore
{
    private readonly App<TState> app;
    private readonly Store<TState> store;
    private readonly StoreLifecycle lifecycle;
    private readonly ILogger logger;
    private readonly IStoreOpener<TState>? opener;
    private TaskCompletionSource? opened;
    private TaskCompletionSource? closed;
    private StoreProbe? probe;

    public HostedStore(AppRegistration registration, Func<IServiceProvider, App<TState>> newApp, IServiceProvider services)
        : base(registration, services)
    {
        lifecycle = services.GetRequiredService<StoreLifecycle>();
        var setup = services.GetRequiredKeyedService<StoreSetup>(registration);
        logger = setup.Logger;
        app = newApp(services) ?? throw new InvalidOperationException($"The factory of the app '{registration.Name}' gave null. Return an App.");
        opener = services.GetServices<AppPart>().OfType<Opening<TState>>().LastOrDefault(part => part.App == registration)?.NewOpener(services);
        Starter = services.GetServices<AppPart>().OfType<Starting<TState>>().LastOrDefault(part => part.App == registration)?.NewStarter();
        store = new(app, setup.Options);
        lifecycle.Add(this);
    }

    public override TurnLoop Loop => store.Loop;

    /// <summary>Who has a say in how the store starts. Setting it after <see cref="HasBegun"/> does nothing.</summary>
    public IStoreStarter<TState>? Starter { get; set; }

    /// <summary>Whether the store has begun to open.</summary>
    public bool HasBegun => opened is not null;

    /// <summary>The store, for the container to hand out. One that no host will open is opened now.</summary>
    public Store<TState> Lend()
    {
        if (!HasBegun && !lifecycle.WillOpen(Registration))
        {
            _ = OpenUnawaitedAsync();
        }

        return store.Borrow();
    }

    public override Task OpenAsync(CancellationToken cancel) => Once(ref opened, async () =>
    {
        try
        {
            var start = Starter?.Prepare(store, app, Services, isDurable: opener is not null) ?? app;
            await (opener?.OpenAsync(store, start, cancel) ?? store.Open(start.Initial, start.InitialEffect)).ConfigureAwait(false);
            logger.Started(Name);
        }
        catch (Exception)
        {
            await StopAsync(cancel).ConfigureAwait(false);
            throw;
        }
    });

    public override async Task StopAsync(CancellationToken cancel)
    {
        var closing = Once(ref closed, CloseAsync);
        if (AmbientContexts.IsInside(Loop))
        {
            return;
        }

        await closing.WaitAsync(cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!closing.IsCompleted)
        {
            logger.OutOfTime(Name);
            await store.StopAsync(cancel).ConfigureAwait(false);
        }
    }

    public override async ValueTask<HealthCheckResult> CheckHealthAsync(CancellationToken cancel)
    {
        if (Loop.Mailbox.IsClosed || opened is not { Task.IsCompletedSuccessfully: true })
        {
            return HealthCheckResult.Unhealthy(Loop.Mailbox.IsClosed ? "It has stopped." : "It has not started.");
        }

        var storage = opener is null ? HealthCheckResult.Healthy() : await opener.CheckHealthAsync(cancel).ConfigureAwait(false);
        var own = storage.Status is HealthStatus.Unhealthy ? storage : await (probe ??= new(Loop)).CheckAsync(cancel).ConfigureAwait(false);
        return storage.Status < own.Status ? storage : own;
    }

    /// <summary>Runs work for the first caller, and gives every caller its task. The work may itself call back in.</summary>
    private static Task Once(ref TaskCompletionSource? done, Func<Task> work)
    {
        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (Interlocked.CompareExchange(ref done, mine, null) is null)
        {
            work().ContinueWith(mine.SetFromTask, default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
        }

        return done!.Task;
    }

    private async Task OpenUnawaitedAsync()
    {
        try
        {
            await OpenAsync(default).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            Loop.Report(FaultKind.Commit, "init", exception);
        }
    }

    private async Task CloseAsync()
    {
        // A stop that is asked for from inside the store returns at once, so ask from outside.
        ExecutionContext.Restore(AmbientContexts.Empty);

        // Once the host has run out of time, its disposal must not wait for a store that is stuck.
        await store.StopAsync(Shutdown.Of(Loop).OutOfTime).ConfigureAwait(false);
        lifecycle.Remove(this);
        try
        {
            if (opener is not null)
            {
                await opener.DisposeAsync().ConfigureAwait(false);
            }
        }
        catch (Exception exception)
        {
            Loop.Report(FaultKind.Commit, "close", exception);
        }

        logger.Stopped(Name);
    }
}
