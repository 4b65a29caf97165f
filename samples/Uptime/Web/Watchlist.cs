using System.Threading.RateLimiting;
using Ferp.Persistence;

namespace Uptime;

public static class Watchlist
{
    public const int MaxTargets = 10_000;

    // No key knows how many others there are, so nothing may be added between a count and the message that relies on it.
    private static readonly ConcurrencyLimiter OneAtATime = new(new() { PermitLimit = 1, QueueLimit = int.MaxValue });

    public static void MapTargets(this WebApplication web)
    {
        web.MapGet("/targets", (IStores stores) => stores.TargetsAsync().OrderBy(target => target.Name).Select(TargetView.Of));
        web.MapPut("/targets/{name}", async (string name, HttpRequest request, IStores stores, CancellationToken cancel) =>
            await (await TargetInput.ReadAsync(name, request.Body, cancel)).MatchAsync(
                stores.WatchAsync, mistake => Results.ValidationProblem([new(mistake.Field, [mistake.Message])])));
        web.MapDelete("/targets/{name}", async (string name, IStores stores, CancellationToken cancel) =>
            name.Length <= TargetInput.MaxNameLength && await stores.GetStore(Watcher.Kind, name).AskAsync(new Forget(), cancel: cancel)
                ? Results.NoContent()
                : Results.Problem("No target has that name.", statusCode: StatusCodes.Status404NotFound));
    }

    public static IAsyncEnumerable<Target> TargetsAsync(this IStores stores) => stores.ListAsync(Watcher.Kind).SelectMany(key => key.Value.Watched);

    public static async Task<IResult> WatchAsync(this IStores stores, Target target)
    {
        using var turn = await OneAtATime.AcquireAsync();
        var store = stores.GetStore(Watcher.Kind, target.Name);
        var old = (await store.ReadAsync()).Watched.Case as Target;
        if (old is null && await stores.CountAsync(Watcher.Kind, "watched") >= MaxTargets)
        {
            return Results.Problem($"At most {MaxTargets} targets can be watched.", statusCode: StatusCodes.Status409Conflict);
        }

        // A message wakes its key, so repeating a long list at a start would undo the pace of the restart.
        var (watched, isNew) = old?.Url == target.Url && old.Every == target.Every ? (old, false) : await store.AskAsync(new Watch(target));
        return isNew ? Results.Created((string?)null, TargetView.Of(watched)) : Results.Ok(TargetView.Of(watched));
    }
}
