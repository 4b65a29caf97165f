using System.Diagnostics.CodeAnalysis;
using Ferp.DevTools;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Microsoft.AspNetCore.Builder;

/// <summary>Maps the inspector among a web app's endpoints.</summary>
public static class InspectorEndpointRouteBuilderExtensions
{
    /// <summary>
    /// Serves the inspector here, and no longer by itself. With <c>RequireAuthorization</c>, on it or on its group, or with
    /// <see cref="InspectorOptions.Policy"/>, it is on in any environment. Otherwise it answers only in Development, on loopback.
    /// </summary>
    /// <param name="endpoints">The app, or a route group.</param>
    /// <param name="pattern">The page's route. The default is <see cref="InspectorOptions.Path"/>.</param>
    /// <exception cref="InvalidOperationException"><c>AddFerpInspector</c> has not been called.</exception>
    public static IEndpointConventionBuilder MapFerpInspector(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string? pattern = null)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        var inspector = endpoints.ServiceProvider.GetService<Inspector>()
            ?? throw new InvalidOperationException("MapFerpInspector needs the inspector's services. Call builder.Services.AddFerpInspector() first.");
        var group = endpoints.MapGroup(pattern ?? inspector.Options.Path);
        inspector.Routes.Add(endpoints, group.Map("", InspectorEndpoints.Handler(inspector, Served.Page)));
        group.Map("/recording", InspectorEndpoints.Handler(inspector, Served.Recording));
        group.Map("/keys", InspectorEndpoints.Handler(inspector, Served.Keys));
        return inspector.Options.Policy is { } policy ? group.RequireAuthorization(policy) : group;
    }
}
