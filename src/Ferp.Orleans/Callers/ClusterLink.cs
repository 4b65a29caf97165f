using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Serialization;

namespace Ferp.Orleans;

/// <summary>A silo's or a client's way into its cluster. A call that the cluster fails to carry is a <see cref="StorageException"/>, since it should be sent again.</summary>
internal sealed class ClusterLink(IServiceProvider services) : ILifecycleParticipant<ISiloLifecycle>, ILifecycleParticipant<IClusterClientLifecycle>
{
    private const int DesksOfClients = 16;

    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(30);

    private readonly TaskCompletionSource joined = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lazy<SiloAddress?> silo = new(() => services.GetService<ILocalSiloDetails>()?.SiloAddress);
    private readonly Tickets tickets = new();
    private volatile bool hasLeft;

    public Task Joined => joined.Task;

    public IGrainFactory Grains => field ??= services.GetRequiredService<IGrainFactory>();

    public Serializer Serializer => field ??= services.GetRequiredService<Serializer>();

    public CancellationToken Stopping => services.GetService<IHostApplicationLifetime>()?.ApplicationStopping ?? default;

    private IClusterManifestProvider? Manifests => field ??= services.GetService<IClusterManifestProvider>();

    public void Participate(ISiloLifecycle lifecycle) => Observe(lifecycle);

    public void Participate(IClusterClientLifecycle lifecycle) => Observe(lifecycle);

    public ValueTask<T> CallAsync<T>(string kind, string key, Func<IStoreGrain, Task<Answer<T>>> call, bool isRepeatable, CancellationToken cancel) =>
        TakeAsync(new KeyName(kind, key), () => call(Grains.GetGrain<IStoreGrain>(Address.Of(kind, key))), isRepeatable, cancel);

    public ValueTask<T> CallInOrderAsync<T>(string kind, string key, Func<IStoreGrain, Ticket, Task<Answer<T>>> call, bool isRepeatable, CancellationToken cancel) =>
        cancel.IsCancellationRequested ? ValueTask.FromCanceled<T>(cancel) : tickets.WithOneAsync(new(kind, key), ticket => CallAsync(kind, key, grain => call(grain, ticket), isRepeatable, cancel));

    public ValueTask<T> ReadAsync<T>(string kind, Func<IDeskGrain, Task<Answer<T>>> read, CancellationToken cancel) =>
        TakeAsync($"the kind '{kind}'", () => read(Grains.GetGrain<IDeskGrain>(silo.Value is { } own ? Address.OfDesk(kind, own) : $"{kind}:{Random.Shared.Next(DesksOfClients)}")), isRepeatable: true, cancel);

    public async ValueTask<T> ReachAsync<T>(object whom, Func<Task<T>> call, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        if (!Joined.IsCompleted && await Task.WhenAny(Joined, Task.Delay(LongestStart, cancel)).ConfigureAwait(false) != Joined)
        {
            cancel.ThrowIfCancellationRequested();
            throw new StorageException($"Nothing was sent to {whom}, because this host has not joined its cluster in {LongestStart}. Add a hosted service that calls keys after UseOrleans.");
        }

        try
        {
            return hasLeft ? throw KeyRuntime.HasStopped() : await call().WaitAsync(cancel).ConfigureAwait(false);
        }
        // A silo of a release that lacks a call says that it cannot load its type.
        catch (Exception failure) when (!cancel.IsCancellationRequested && failure is TimeoutException or OrleansException or OperationCanceledException or ObjectDisposedException or TypeLoadException)
        {
            throw new StorageException($"The cluster gave no answer from {whom}. Try again, and give a message the same id, since it may have been applied. {failure.Message}", failure);
        }
    }

    private async ValueTask<T> TakeAsync<T>(object whom, Func<Task<Answer<T>>> call, bool isRepeatable, CancellationToken cancel) =>
        await ReachAsync(whom, () => Routing.CallAsync(() => TryAsync(call), isRepeatable, cancel), cancel).ConfigureAwait(false) is var (value, failure) && failure is null
            ? value!
            : throw failure!.ToException(Serializer);

    /// <summary>A silo that leaves may drop a call that it was passing on, or fail it with whatever its own stop throws.</summary>
    private async Task<T> TryAsync<T>(Func<Task<T>> call)
    {
        var silos = Manifests?.Current.Version;
        try
        {
            return await call().ConfigureAwait(false);
        }
        catch (Exception lost) when (lost is TimeoutException or OperationCanceledException or ObjectDisposedException && !hasLeft && Manifests?.Current.Version != silos)
        {
            throw new OrleansException(lost.Message, lost);
        }
    }

    private async Task JoinAsync(CancellationToken cancel)
    {
        if (services.GetService<SiloReleases>() is { } releases)
        {
            await releases.AllKnownAsync().WaitAsync(cancel).ConfigureAwait(false);
            releases.CheckStorages();
        }

        joined.TrySetResult();
    }

    private void Observe(ILifecycleObservable lifecycle)
    {
        // The stores' work gets its grace while it can still reach the cluster.
        lifecycle.Subscribe<ClusterLink>(ServiceLifecycleStage.Active, JoinAsync, cancel => services.GetService<StoreLifecycle>()?.WindDownAsync(cancel) ?? Task.CompletedTask);
        lifecycle.Subscribe<ClusterLink>(ServiceLifecycleStage.RuntimeServices, _ => Task.CompletedTask, _ => Task.FromResult(hasLeft = true));
    }
}
