using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Functional.DI;

/// <summary>A part of the host's health. As a service, it speaks for stores that the host does not make, such as grains.</summary>
internal sealed record HealthPart(string Name, Func<CancellationToken, ValueTask<HealthCheckResult>> CheckAsync);

/// <summary>The health of the worst of the stores that live as long as the host. One user's scoped store is not the host's health.</summary>
internal sealed class StoresHealthCheck(IServiceProvider services) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var stores = await Task.WhenAll(services.GetServices<AppRegistration>()
            .Where(app => app.Lifetime is StoreLifetime.Host)
            .Select(app => HostedStore.Of(app, services))
            .Select(store => new HealthPart(store.Name, store.CheckHealthAsync))
            .Concat(services.GetServices<HealthPart>())
            .Concat(services.GetServices<AppRegistration>().Where(app => app.Lifetime is not StoreLifetime.Scope).Select(StuckWork).OfType<HealthPart>())
            .Select(async part => (part.Name, Health: await part.CheckAsync(cancellationToken).ConfigureAwait(false)))).ConfigureAwait(false);
        var ailing = stores.Where(store => store.Health.Status is not HealthStatus.Healthy).OrderBy(store => store.Health.Status).ToList();
        var data = stores.OrderBy(store => store.Health.Status).DistinctBy(store => store.Name)
            .ToDictionary(store => store.Name, object (store) => store.Health.Status.ToString());
        return ailing is [var worst, ..]
            ? new(worst.Health.Status, string.Join(' ', ailing.Select(store => $"{store.Name}: {store.Health.Description}")), worst.Health.Exception, data)
            : HealthCheckResult.Healthy(data: data);
    }

    private HealthPart? StuckWork(AppRegistration app) =>
        services.GetRequiredKeyedService<StoreSetup>(app).Options is { Findings.Stuck.Values: { Count: > 0 } stuck } options
            ? new(options.Name!, _ => new(HealthCheckResult.Degraded(stuck.First().Error + (stuck.Count > 1 ? $" So have {stuck.Count - 1} more." : ""))))
            : null;
}

/// <summary>Judges a running store by how near it is to its limits, and by whether it still takes turns.</summary>
internal sealed class StoreProbe(TurnLoop store)
{
    private const double NearlyFull = 0.8;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private Task turn = Task.CompletedTask;

    public async ValueTask<HealthCheckResult> CheckAsync(CancellationToken cancel)
    {
        var (queued, inFlight, options) = (store.Mailbox.Length, store.EffectsInFlight, store.Options);
        var load = Math.Max((double)queued / options.MaxQueueLength, (double)inFlight / options.MaxEffectsInFlight);
        if (load >= NearlyFull)
        {
            return new(
                load >= 1 ? HealthStatus.Unhealthy : HealthStatus.Degraded,
                $"{queued} of {options.MaxQueueLength} turns are queued, and {inFlight} of {options.MaxEffectsInFlight} effects are in flight.");
        }

        try
        {
            await NextTurn().WaitAsync(Patience, options.TimeProvider, cancel).ConfigureAwait(false);
            return HealthCheckResult.Healthy();
        }
        catch (TimeoutException)
        {
            return HealthCheckResult.Unhealthy($"A turn has waited {Patience.Seconds} seconds. Look for an action, observer or runner that blocks.");
        }
    }

    /// <summary>Checks share a turn that is still queued, so that they do not fill the queue of a stuck store.</summary>
    private Task NextTurn()
    {
        if (turn.IsCompleted)
        {
            var taken = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            turn = taken.Task;
            store.Post(taken.SetResult);
        }

        return turn;
    }
}
