using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;

namespace Ferp.UptimeLoad;

/// <summary>A loopback server that answers every target's probes with success, and notes when they came.</summary>
internal sealed class Site(WebApplication web, int targets) : IAsyncDisposable
{
    private readonly Lock gate = new();
    private readonly List<long> arrivals = [];
    private HashSet<int> awaited = [];
    private TaskCompletionSource? allCame;

    public static async Task<Site> StartAsync(int targets)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        var web = builder.Build();
        var site = new Site(web, targets);
        web.MapGet("/{target:int}", site.Note);
        await web.StartAsync();
        return site;
    }

    public string UrlOf(int target) => $"{web.Urls.Single()}/{target}";

    /// <summary>Ends once every target has been probed, counting from now.</summary>
    public Task WhenEachIsProbed()
    {
        lock (gate)
        {
            (awaited, allCame) = ([.. Enumerable.Range(0, targets)], new(TaskCreationOptions.RunContinuationsAsynchronously));
            return allCame.Task;
        }
    }

    /// <summary>How far into a window each of its probes came.</summary>
    public List<TimeSpan> Arrivals(long began, TimeSpan window)
    {
        lock (gate)
        {
            return [.. arrivals.Select(at => Stopwatch.GetElapsedTime(began, at)).Where(at => at >= TimeSpan.Zero && at < window)];
        }
    }

    public ValueTask DisposeAsync() => web.DisposeAsync();

    private void Note(int target)
    {
        lock (gate)
        {
            arrivals.Add(Stopwatch.GetTimestamp());
            if (awaited.Remove(target) && awaited.Count == 0)
            {
                allCame!.SetResult();
            }
        }
    }
}
