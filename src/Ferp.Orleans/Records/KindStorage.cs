using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Orleans.Storage;

namespace Ferp.Orleans;

/// <summary>A kind's grain storage, and its health.</summary>
internal sealed class KindStorage(string kind, string name, IServiceProvider services)
{
    private volatile bool suspect;

    public bool Exists => services.GetRequiredService<IServiceProviderIsKeyedService>().IsKeyedService(typeof(IGrainStorage), name);

    public IGrainStorage Provider => field ??= services.GetRequiredKeyedService<IGrainStorage>(name);

    /// <summary>Notes that a read or a write has failed.</summary>
    public void Suspect() => suspect = true;

    /// <summary>
    /// After a failure, each check tries a record of its own until that works. The key that failed may never be used
    /// again, and one damaged key must not take a silo out of service.
    /// </summary>
    public async ValueTask<HealthCheckResult> CheckHealthAsync(CancellationToken cancel)
    {
        if (!suspect)
        {
            return HealthCheckResult.Healthy();
        }

        try
        {
            var probe = new KeyStorage(this, GrainId.Create(StoreGrain.TypeName, Address.OfProbe(kind)));
            var found = await probe.ReadAsync(cancel).AsTask().WaitAsync(cancel).ConfigureAwait(false);

            // Losing to another silo's probe shows just as well that storage takes writes.
            await probe.TryWriteAsync(new($"{Guid.NewGuid():N}", 1, "null"), found?.Stamp, cancel).AsTask().WaitAsync(cancel).ConfigureAwait(false);
            suspect = false;
            return HealthCheckResult.Healthy();
        }
        catch (Exception exception) when (!cancel.IsCancellationRequested)
        {
            return HealthCheckResult.Unhealthy($"It cannot write to {this}: {exception.Message}", exception);
        }
    }

    public override string ToString() => $"the grain storage '{name}'";
}
