using System.Diagnostics.CodeAnalysis;
using Ferp.Blazor;
using Ferp.Functional;
using Ferp.Functional.DI;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Says what an app's store does while the server prerenders a page.</summary>
public static class FerpBlazorExtensions
{
    private const string Reflects = "The state is written and read as JSON, by reflection. Keep its types in an assembly that is not trimmed.";

    /// <summary>
    /// Leaves the first effect and the subscriptions to the interactive page's store, whichever component resolves the
    /// store first. Without this, they are left only if a <see cref="StoreView{TState, TPart}"/> does.
    /// </summary>
    /// <exception cref="InvalidOperationException">The app has one store for a whole server.</exception>
    public static FerpBuilder<TState> Prerender<TState>(this FerpBuilder<TState> builder)
    {
        CheckLifetime(builder, nameof(Prerender));
        return builder.Services.Any(service => !service.IsKeyedService && service.ImplementationInstance is Starting<TState> part && part.App == builder.Registration)
            ? builder
            : StartWith(builder, null);
    }

    /// <summary>
    /// Runs the first effect while the page is prerendered, and starts the interactive store from the state that results, with no
    /// first effect. Subscriptions start only there. For WebAssembly, call it on both sides, and keep secrets out of the state.
    /// </summary>
    /// <exception cref="InvalidOperationException">The app has one store for a whole server.</exception>
    [RequiresUnreferencedCode(Reflects)]
    [RequiresDynamicCode(Reflects)]
    public static FerpBuilder<TState> CarryOver<TState>(this FerpBuilder<TState> builder, Action<CarryOverOptions>? configure = null)
    {
        CheckLifetime(builder, nameof(CarryOver));
        var options = new CarryOverOptions();
        configure?.Invoke(options);
        options.Json.AddLanguageExt();
        return StartWith(builder, new(builder.Registration.OptionsName, options));
    }

    private static FerpBuilder<TState> StartWith<TState>(FerpBuilder<TState> builder, StateCarrier<TState>? carrier)
    {
        builder.Services.AddSingleton<AppPart>(new Starting<TState>(builder.Registration, () => new PageStarter<TState>(carrier)));
        return builder;
    }

    private static void CheckLifetime<TState>(FerpBuilder<TState> builder, string call)
    {
        ArgumentNullException.ThrowIfNull(builder);
        if (builder.Registration.Lifetime is not StoreLifetime.Scope && !OperatingSystem.IsBrowser())
        {
            throw new InvalidOperationException(
                $"The app '{builder.Registration.Name}' outlives a page, so prerendering does not start it again. Remove {call}, or add the app with AddScopedFerp.");
        }
    }
}
