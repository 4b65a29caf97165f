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
    public static IEnumerable<Target> Start(WebApplication web, IReadOnlyList<Target> kept)
    {
        var own = new UriBuilder(web.Urls.First());
        own.Host = own.Host is "0.0.0.0" or "[::]" ? "127.0.0.1" : own.Host;
        web.Configuration["webhook"] ??= $"{own.Uri}demo/webhook";
        return kept.Count == 0
            ? Names.Select(name => new Target(name, new Uri(own.Uri, $"demo/{name}"), TimeSpan.FromSeconds(1)))
            : kept.Where(old => Names.Contains(old.Name) && old.Url.IsLoopback && old.Url.AbsolutePath == $"/demo/{old.Name}")
                .Select(old => new Target(old.Name, new Uri(own.Uri, $"demo/{old.Name}"), old.Every));
    }
}
