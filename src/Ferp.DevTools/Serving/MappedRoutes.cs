using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Ferp.DevTools;

/// <summary>Where an app has mapped the page. Conventions are added after the mapping, so the routes are read as late as they can be.</summary>
internal sealed class MappedRoutes
{
    private readonly HashSet<IEndpointRouteBuilder> roots = [];
    private Lazy<RouteEndpoint[]> pages = new([]);

    public RouteEndpoint[] Pages => pages.Value;

    public bool Any => roots.Count > 0;

    public void Add(IEndpointRouteBuilder routes, IEndpointConventionBuilder page)
    {
        // Only the outermost builder gives endpoints with their groups' prefixes and conventions.
        while (routes is RouteGroupBuilder && PrivateField.Of<IEndpointRouteBuilder>(routes) is { } outer)
        {
            routes = outer;
        }

        roots.Add(routes);
        page.WithMetadata(this);
        pages = new(() =>
            [.. roots.SelectMany(root => root.DataSources).SelectMany(source => source.Endpoints).OfType<RouteEndpoint>().Where(route => route.Metadata.Contains(this))]);
    }
}
