using Ferp.Functional;

namespace Uptime;

public static class TargetEndpoints
{
    public static void MapTargets(this WebApplication web)
    {
        web.MapGet("/targets", (Store<Watchlist> store) => store.State.Targets.Values.Select(TargetView.Of));
        web.MapPut("/targets/{name}", PutAsync);
        web.MapDelete("/targets/{name}", DeleteAsync);
    }

    private static async Task<IResult> PutAsync(string name, HttpRequest request, Store<Watchlist> store, CancellationToken cancel)
    {
        var parsed = await TargetInput.ReadAsync(name, request.Body, cancel);
        if (parsed.Case is Mistake mistake)
        {
            return Results.ValidationProblem([new(mistake.Field, [mistake.Message])]);
        }

        var existed = store.State.Targets.ContainsKey(name);
        var after = await store.DispatchAsync(Watchlist.Watch((Target)parsed), cancel: cancel);
        return after.Targets.Find(name).Match(
            target => existed ? Results.Ok(TargetView.Of(target)) : Results.Created((string?)null, TargetView.Of(target)),
            () => Results.Problem($"At most {Watchlist.MaxTargets} targets can be watched.", statusCode: StatusCodes.Status409Conflict));
    }

    private static async Task<IResult> DeleteAsync(string name, Store<Watchlist> store, CancellationToken cancel)
    {
        if (!store.State.Targets.ContainsKey(name))
        {
            return Results.Problem("No target has that name.", statusCode: StatusCodes.Status404NotFound);
        }

        await store.DispatchAsync(Watchlist.Forget(name), cancel: cancel);
        return Results.NoContent();
    }
}
