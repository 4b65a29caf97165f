using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Functional.DI;

/// <summary>Opens one hosted store in its own way, such as from storage. It is disposed once that store has stopped, opened or not.</summary>
internal interface IStoreOpener<TState> : IAsyncDisposable
{
    /// <summary>Loads a state and awaits <see cref="Store{TState}.Open"/>. Throwing stops the store and fails the host's start.</summary>
    Task OpenAsync(Store<TState> store, App<TState> app, CancellationToken cancel);

    /// <summary>Its part in the health of the open store.</summary>
    ValueTask<HealthCheckResult> CheckHealthAsync(CancellationToken cancel);
}

internal sealed record Opening<TState>(AppRegistration App, Func<IServiceProvider, IStoreOpener<TState>> NewOpener) : AppPart(App);

/// <summary>A service with stores of its own, such as keys. It opens before the host's single stores. It winds its own work down before they stop, and stops after them.</summary>
internal sealed record HostedPart(Func<CancellationToken, Task> OpenAsync, Func<CancellationToken, Task> WindDownAsync, Func<CancellationToken, Task> StopAsync);
