using Ferp.Functional;
using Ferp.Functional.DI;
using Microsoft.AspNetCore.Components;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Blazor;

/// <summary>One view's way to its store.</summary>
/// <param name="Store">The store.</param>
/// <param name="Opened">Ends when the store has its first state, which a durable one must read.</param>
/// <param name="Loading">The page that the view is part of, if its HTML waits for the store's effects.</param>
internal sealed record StoreLink<TState>(Store<TState> Store, Task Opened, PageStarter<TState>? Loading = null)
{
    /// <summary>Resolves the store. The renderer is asked only where its answer matters, since one in a test may have none.</summary>
    public static StoreLink<TState> Find(IServiceProvider services, object? key, Func<bool> isInteractive, Func<IComponentRenderMode?> renderMode)
    {
        var app = services.GetServices<AppRegistration>().FirstOrDefault(app => app.State == typeof(TState) && Equals(app.Key, key));
        if (app is not { Lifetime: StoreLifetime.Scope })
        {
            return new(Resolve(services, key), Task.CompletedTask);
        }

        var hosted = (HostedStore<TState>)HostedStore.Of(app, services);
        var isHtml = !isInteractive();
        if (!hosted.HasBegun)
        {
            ((PageStarter<TState>)(hosted.Starter ??= new PageStarter<TState>(null))).IsForHtml = isHtml;
        }

        var store = Resolve(services, key);
        var opened = hosted.OpenAsync(default);
        if (hosted.Starter is PageStarter<TState> { IsForHtml: true } page)
        {
            return new(store, opened, page.Show(renderMode()) ? page : null);
        }

        if (isHtml && renderMode() is not null && store.Loop.Options.Findings!.Warned.TryAdd(nameof(FerpBlazorExtensions.Prerender), true))
        {
            store.Loop.Warn("It was resolved before the first StoreView of a prerendered page, so its first effect and its subscriptions run there, and again " +
                (hosted.Starter is null ? "when the page is interactive. Add Prerender() after AddScopedFerp." : "when the page is interactive. Resolve it from a component."));
        }

        return new(store, opened);
    }

    public Task LoadedAsync() => Loading?.IdleAsync() ?? Task.CompletedTask;

    private static Store<TState> Resolve(IServiceProvider services, object? key) =>
        (key is null ? services.GetService<Store<TState>>() : services.GetKeyedService<Store<TState>>(key)) ?? throw new InvalidOperationException(
            $"A StoreView needs the app '{AppRegistration.NameOf(typeof(TState), key)}', which has not been added. Call AddScopedFerp or AddFerp. " +
            "A WebAssembly page that is prerendered needs that on the server too, and an app with a key needs an override of StoreKey.");
}
