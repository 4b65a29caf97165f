using Ferp.Persistence;
using Uptime;

namespace UptimeCluster;

public static class Endpoints
{
    public static void MapTargets(this WebApplication web)
    {
        var target = web.MapGroup("/targets/{name:length(1,100)}");
        target.MapGet("", async (string name, IStores stores, CancellationToken cancel) =>
            Show(await stores.GetStore(Watcher.Kind, name).ReadAsync(cancel)));
        target.MapPut("", PutAsync);
        target.MapDelete("", async (string name, IStores stores, CancellationToken cancel) =>
        {
            await stores.GetStore(Watcher.Kind, name).SendAsync(new Forget(), cancel: cancel);
            return Results.NoContent();
        });
    }

    private static async Task<IResult> PutAsync(string name, HttpRequest request, IStores stores, CancellationToken cancel)
    {
        var parsed = await TargetInput.ReadAsync(name, request.Body, cancel);
        return parsed.Case is Mistake mistake
            ? Results.ValidationProblem([new(mistake.Field, [mistake.Message])])
            : Show(await stores.GetStore(Watcher.Kind, name).SendAsync(new Watch((Target)parsed), cancel: cancel));
    }

    private static IResult Show(Watcher watcher) => watcher.Watched.Match(
        target => Results.Ok(TargetView.Of(target)),
        () => Results.Problem("No target has that name.", statusCode: StatusCodes.Status404NotFound));
}
