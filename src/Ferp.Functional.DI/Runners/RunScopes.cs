using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Functional.DI;

/// <summary>Opens and closes the DI scope of each run of an app's runners and sources.</summary>
internal sealed class RunScopes(AppRegistration app, IServiceProvider root)
{
    private readonly IServiceScopeFactory factory = root.GetRequiredService<IServiceScopeFactory>();
    private readonly StoreLifecycle? owners = app.Lifetime is StoreLifetime.Scope ? root.GetRequiredService<StoreLifecycle>() : null;

    public IServiceProvider Root => root;

    /// <summary>Disposes a scope. A failure is a fault of its own, so that it hides neither an answer nor another failure.</summary>
    public static async ValueTask CloseAsync(AsyncServiceScope scope, TurnLoop store, FaultKind kind, object subject)
    {
        try
        {
            await scope.DisposeAsync().ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            store.Report(kind, subject, exception);
        }
    }

    public AsyncServiceScope Open(TurnLoop store)
    {
        var scope = Create();
        if (owners is not null)
        {
            scope.ServiceProvider.GetRequiredService<RunScope>().Store = owners.Find(store);
        }

        return scope;
    }

    private AsyncServiceScope Create()
    {
        try
        {
            return factory.CreateAsyncScope();
        }
        catch (ObjectDisposedException exception)
        {
            throw new ObjectDisposedException("The container has been disposed, so no runner can start. Stop the host, or the store, before disposing it.", exception);
        }
    }
}

/// <summary>What a run's DI scope knows of the run.</summary>
internal sealed class RunScope : IDisposable, IAsyncDisposable
{
    private Stack<object>? owned;

    /// <summary>The scoped store that this run works for. Scoped stores are resolved from its scope, not made anew in the run's.</summary>
    public HostedStore? Store { get; set; }

    /// <summary>Has a run's scope dispose an object that the container did not make.</summary>
    public static object Own(IServiceProvider services, object made)
    {
        if (made is IDisposable or IAsyncDisposable)
        {
            (services.GetRequiredService<RunScope>().owned ??= []).Push(made);
        }

        return made;
    }

    public void Dispose()
    {
        // Only a run's scope owns anything, and that is always disposed asynchronously.
    }

    public async ValueTask DisposeAsync()
    {
        while (owned?.TryPop(out var made) == true)
        {
            if (made is IAsyncDisposable later)
            {
                await later.DisposeAsync().ConfigureAwait(false);
            }
            else
            {
                ((IDisposable)made).Dispose();
            }
        }
    }
}
