using Ferp.Functional;
using Ferp.Functional.DI;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.RenderTree;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Blazor;

/// <summary>
/// Starts a page's store. One that only serves to write HTML lives for a request: it runs no subscriptions, and its first
/// effect only if no interactive store will. An interactive one starts from the state that was carried over, if any was.
/// </summary>
internal sealed class PageStarter<TState>(StateCarrier<TState>? carrier) : IStoreStarter<TState>
{
    private readonly HashSet<string> destinations = [];
    private Store<TState> store = null!;
    private PersistentComponentState? page;
    private Eff? firstEffect;
    private Task? timeLimit;
    private bool hasTimedOut;

    /// <summary>Whether the store is one for writing HTML. A view that resolves the store first knows, and otherwise the scope is asked.</summary>
    public bool? IsForHtml { get; set; }

    private TimeSpan Timeout => carrier?.Timeout ?? CarryOverOptions.DefaultTimeout;

    public App<TState> Prepare(Store<TState> store, App<TState> app, IServiceProvider services, bool isDurable)
    {
        this.store = store;
        page = carrier is null || isDurable ? null : services.GetService<PersistentComponentState>();
        if (!(IsForHtml ??= IsWritingHtml(services)))
        {
            return page is not null && carrier!.TryTake(page, store.Loop, out var carried) ? app with { Initial = carried, InitialEffect = Effects.None } : app;
        }

        // An empty set, and not none, so that a machine does not warn that the app has no Subscribe.
        store.Loop.Subscriptions = app.Subscribe is null ? null : new(store.Loop);
        Shutdown.Of(store.Loop).StopSubscriptions();

        // A durable store runs its first effect once ever, so the interactive one would not make up for it.
        firstEffect = isDurable ? null : app.InitialEffect;
        return isDurable ? app : app with { InitialEffect = Effects.None };
    }

    /// <summary>Notes a view of the store in the HTML, and says whether that should wait for the store's effects.</summary>
    /// <param name="mode">How the view will become interactive, or null if it stays static.</param>
    public bool Show(IComponentRenderMode? mode)
    {
        if (mode is not null && page is null)
        {
            return false;
        }

        // The state goes only where a view goes, so that a circuit's is never written in the clear for WebAssembly.
        if (mode is not null && destinations.Add(StateCarrier<TState>.DestinationOf(mode)))
        {
            page!.RegisterOnPersisting(() => PersistAsync(mode), mode);
        }

        if (Interlocked.Exchange(ref firstEffect, null) is { } effect)
        {
            store.Run(effect);
        }

        return true;
    }

    /// <summary>Waits until no effect is in flight. All the waits of a page share one time limit, which is on the real clock.</summary>
    public async Task IdleAsync()
    {
        var idle = hasTimedOut ? Task.CompletedTask : store.IdleAsync();
        if (!idle.IsCompleted && await Task.WhenAny(idle, timeLimit ??= Task.Delay(Timeout)) != idle && !hasTimedOut)
        {
            hasTimedOut = true;
            store.Loop.Warn($"Its effects were still running after {Timeout}, so the page was sent without their results, and no state was carried over. " +
                "Move polling and long waits to subscriptions, or set a longer Timeout with CarryOver.");
        }
    }

    /// <summary>Whether the caller is inside the renderer that answers a request. Its interface is read by name, since WebAssembly lacks that assembly.</summary>
#pragma warning disable BL0006 // Only the renderer's dispatcher is used.
    private static bool IsWritingHtml(IServiceProvider services) =>
        !OperatingSystem.IsBrowser()
        && Type.GetType("Microsoft.AspNetCore.Components.Endpoints.IComponentPrerenderer, Microsoft.AspNetCore.Components.Endpoints") is { } prerenderer
        && services.GetService(prerenderer) is Renderer renderer
        && renderer.Dispatcher.CheckAccess();
#pragma warning restore BL0006

    /// <summary>A state with effects in flight is not carried, since it would wait for ever for their results.</summary>
    private async Task PersistAsync(IComponentRenderMode mode)
    {
        await IdleAsync();
        if (!hasTimedOut)
        {
            carrier!.Put(page!, mode, store);
        }
    }
}
