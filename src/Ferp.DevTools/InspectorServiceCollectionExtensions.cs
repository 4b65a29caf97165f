using Ferp.DevTools;
using Ferp.Functional;
using Ferp.Functional.DI;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Adds the inspector to a host.</summary>
public static class InspectorServiceCollectionExtensions
{
    /// <summary>
    /// Records every store in the host and serves the inspector: at <c>/ferp</c> in a web host, and on a loopback port of its
    /// own in any other. Outside Development it does neither, unless <see cref="InspectorOptions.Policy"/> is set
    /// or <c>MapFerpInspector</c> requires authorization.
    /// </summary>
    public static IServiceCollection AddFerpInspector(this IServiceCollection services, Action<InspectorOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(services);
        services.AddOptions<InspectorOptions>().Configure(options => configure?.Invoke(options));
        if (services.Any(service => service.ServiceType == typeof(Inspector)))
        {
            return services;
        }

        // As the first filter, it sees each request before any middleware has.
        services.Insert(0, ServiceDescriptor.Singleton<IStartupFilter, InspectorHosting>());
        return services
            .AddSingleton(provider => new Inspector(
                provider.GetRequiredService<IOptions<InspectorOptions>>().Value, provider.GetService<IHostEnvironment>()?.IsDevelopment() == true)
            {
                Keys = provider.GetService<IKeyBrowser>,
            })
            .AddSingleton<StoreWatcher, HostWatcher>()
            .AddHostedService<InspectorHosting>();
    }
}
