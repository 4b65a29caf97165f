using Ferp.Persistence;

namespace Orders;

/// <summary>For an operator: the work that has been given up on, such as a charge that the gateway refused on every try.</summary>
public static class StuckEndpoints
{
    public static void MapStuckWork(this WebApplication web)
    {
        web.MapGet("/stuck", (IStuckWork stuck, CancellationToken cancel) => stuck.ListAsync(cancel).Take(100));
        web.MapPost("/stuck/retry", async (string id, IStuckWork stuck, CancellationToken cancel) => Answer(await stuck.RetryAsync(id, cancel)));
        web.MapPost("/stuck/discard", async (string id, IStuckWork stuck, CancellationToken cancel) => Answer(await stuck.DiscardAsync(id, cancel)));
    }

    private static IResult Answer(bool found) => found ? Results.NoContent() : Input.NotFound("No stuck work has that id.");
}
