namespace Uptime;

/// <summary>Something to watch, and a webhook, for a run that is given neither.</summary>
public static class Demo
{
    private static readonly string[] Names = ["healthy", "flaky", "dead"];

    public static void MapDemo(this WebApplication web)
    {
        var calls = 0;
        web.MapGet("/demo/healthy", () => "ok");
        web.MapGet("/demo/flaky", () => Results.StatusCode(Interlocked.Increment(ref calls) % 7 < 3 ? 200 : 500));
        web.MapGet("/demo/dead", () => Results.StatusCode(503));
        web.MapPost("/demo/webhook", () => Results.NoContent());
    }

    /// <summary>
    /// The demo's targets: all of them for an empty list, else those that are still on it, which may have moved to another
    /// port. Call it once the server is listening, when its port is known.
    /// </summary>
    public static IEnumerable<Target> Start(WebApplication web, Watchlist kept)
    {
        var own = new UriBuilder(web.Urls.First());
        own.Host = own.Host is "0.0.0.0" or "[::]" ? "127.0.0.1" : own.Host;
        web.Configuration["webhook"] ??= $"{own.Uri}demo/webhook";
        return Names
            .Where(name => kept.Targets.IsEmpty || kept.Targets.Find(name).Exists(old => old.Url.IsLoopback && old.Url.AbsolutePath == $"/demo/{name}"))
            .Select(name => new Target(name, new Uri(own.Uri, $"demo/{name}"), kept.Targets.Find(name).Match(old => old.Every, TimeSpan.FromSeconds(1))));
    }
}
