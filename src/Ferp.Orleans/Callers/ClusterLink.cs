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
            throw new StorageException($"Nothing was sent to {whom}, because this host has not joined its cluster in {LongestStart}. Call keys once the host has started.");
        }

        try
        {
            return hasLeft ? throw KeyRuntime.HasStopped() : await call().WaitAsync(cancel).ConfigureAwait(false);
        }
        catch (Exception failure) when (!cancel.IsCancellationRequested && failure is TimeoutException or OrleansException or OperationCanceledException or ObjectDisposedException)
        {
            throw new StorageException($"The cluster gave no answer from {whom}. A message may have been applied, so send it again with the same id. {failure.Message}", failure);
        }
    }

    private async ValueTask<T> TakeAsync<T>(object whom, Func<Task<Answer<T>>> call, bool isRepeatable, CancellationToken cancel) =>
        await ReachAsync(whom, () => Routing.CallAsync(call, isRepeatable), cancel).ConfigureAwait(false) is var (value, failure) && failure is null ? value! : throw failure!.ToException(Serializer);

    private void Observe(ILifecycleObservable lifecycle)
    {
        lifecycle.Subscribe<ClusterLink>(ServiceLifecycleStage.Active, _ => Task.FromResult(joined.TrySetResult()));
        lifecycle.Subscribe<ClusterLink>(ServiceLifecycleStage.RuntimeServices, _ => Task.CompletedTask, _ => Task.FromResult(hasLeft = true));
    }
}
