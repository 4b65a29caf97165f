using System.Net;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Ferp.Tests.DevTools;

/// <summary>A web host on loopback with one store and the inspector. Two headers stand in for a caller's address and role.</summary>
internal sealed class Site(WebApplication web) : IAsyncDisposable
{
    private readonly HttpClient http = new() { BaseAddress = new(web.Urls.Single()) };

    public Uri Address => http.BaseAddress!;

    public Inspector Inspector => web.Services.GetRequiredService<Inspector>();

    public IServiceProvider Services => web.Services;

    public Store<string> Store => web.Services.GetRequiredService<Store<string>>();

    public static async Task<Site> StartAsync(string environment = "Development", Action<InspectorOptions>? configure = null, Action<IServiceCollection>? add = null)
    {
        var builder = WebApplication.CreateSlimBuilder(new WebApplicationOptions { EnvironmentName = environment });
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        builder.Services.AddSingleton<IStartupFilter, PretendAddress>();
        builder.Services.AddAuthenticationCore(options => options.AddScheme<PretendRole>(options.DefaultScheme = "role", null)).AddWebEncoders().AddSingleton(TimeProvider.System);
        builder.Services.AddAuthorizationBuilder().AddPolicy("operators", policy => policy.RequireRole("operator"));
        builder.Services.AddFerp(new App<string>("private state"));
        add?.Invoke(builder.Services);
        builder.Services.AddFerpInspector(configure);
        var web = builder.Build();
        web.MapGet("/ferp/own", () => "the app's own");
        try
        {
            await web.StartAsync();
        }
        catch
        {
            await web.DisposeAsync();
            throw;
        }

        var site = new Site(web);
        site.Inspector.Recorder.Read();
        return site;
    }

    /// <summary>Sends a request such as <c>GET /ferp|Name: value</c>.</summary>
    public async Task<HttpResponseMessage> SendAsync(string request)
    {
        var lines = request.Split('|');
        using var message = new HttpRequestMessage(new(lines[0].Split(' ')[0]), lines[0].Split(' ')[1]);
        foreach (var header in lines.Skip(1).Select(line => line.Split(": ")))
        {
            message.Headers.Add(header[0], header[1]);
        }

        return await http.SendAsync(message);
    }

    public async Task<JsonNode> PollAsync(JsonNode? last = null)
    {
        Inspector.Recorder.Read();
        return Recorded.Parse(await http.GetStringAsync($"/ferp/recording?session={last.Word("session")}&after={last.Word("seq")}"));
    }

    public async ValueTask DisposeAsync()
    {
        http.Dispose();
        await web.StopAsync();
        await web.DisposeAsync();
    }

    private sealed class PretendAddress : IStartupFilter
    {
        public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app => next(app.Use((HttpContext context, RequestDelegate rest) =>
        {
            context.Connection.RemoteIpAddress = IPAddress.TryParse(context.Request.Headers["Pretend-From"], out var from) ? from : context.Connection.RemoteIpAddress;
            return rest(context);
        }));
    }

    private sealed class PretendRole(IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logger, UrlEncoder encoder)
        : AuthenticationHandler<AuthenticationSchemeOptions>(options, logger, encoder)
    {
        protected override Task<AuthenticateResult> HandleAuthenticateAsync() => Task.FromResult(Request.Headers["Pretend-Role"] is [{ } role]
            ? AuthenticateResult.Success(new(new(new ClaimsIdentity([new(ClaimTypes.Role, role)], Scheme.Name)), Scheme.Name))
            : AuthenticateResult.NoResult());
    }
}
