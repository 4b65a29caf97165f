using System.Runtime.CompilerServices;
using Ferp.Functional.DI;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Persistence;

/// <summary>Opens a hosted store from its storage.</summary>
internal sealed class DurableStoreOpener<TState>(Func<IStateStorage> newStorage, StateCodec<TState> codec) : IStoreOpener<TState>
{
    private static readonly ConditionalWeakTable<TurnLoop, Committer<TState>> Opened = [];

    private Committer<TState>? committer;

    public static Committer<TState>? CommitterOf(Store<TState> store) => Opened.TryGetValue(store.Loop, out var found) ? found : null;

    public async Task OpenAsync(Store<TState> store, App<TState> app, CancellationToken cancel)
    {
        var options = store.Loop.Options;
        var storage = newStorage() ?? throw new InvalidOperationException($"The storage of the store '{options.Name}' is null. Return an IStateStorage.");
        committer = new(storage, codec, options.Name!, options);
        Opened.Add(store.Loop, committer);
        var (state, effect) = await committer.RestoreAsync(app, cancel).ConfigureAwait(false);
        await store.Open(state, effect, committer).ConfigureAwait(false);
    }

    public ValueTask<HealthCheckResult> CheckHealthAsync(CancellationToken cancel) =>
        new(committer?.Trouble is { } trouble ? HealthCheckResult.Unhealthy(trouble.Message, trouble) : HealthCheckResult.Healthy());

    public ValueTask DisposeAsync() => committer?.DisposeAsync() ?? default;
}
