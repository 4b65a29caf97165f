using Ferp.Tests.BlazorClient;

namespace Ferp.Tests.BlazorServer;

/// <summary>Serves the client's components in each of Blazor's render modes.</summary>
public static class Site
{
    public static WebApplication Build(WebApplicationBuilder builder)
    {
        builder.WebHost.UseUrls("http://127.0.0.1:0").UseStaticWebAssets();
        builder.Services.AddRazorComponents().AddInteractiveServerComponents().AddInteractiveWebAssemblyComponents();
        Apps.Add(builder.Services);

        var web = builder.Build();
        web.UseAntiforgery();
        web.MapStaticAssets();
        web.MapRazorComponents<Root>().AddInteractiveServerRenderMode().AddInteractiveWebAssemblyRenderMode();
        return web;
    }
}
