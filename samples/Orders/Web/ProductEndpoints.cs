using Ferp.Persistence;
using Microsoft.AspNetCore.Mvc;

namespace Orders;

/// <summary>Something for sale, with its price and the units that the shop opens with.</summary>
public sealed record Product(string Name, int Cents, int Opening)
{
    public static IReadOnlyList<Product> All { get; } = [new("tea", 650, 200), new("mug", 1200, 40), new("kettle", 4900, 3)];

    public static Product? Find(string? name) => All.FirstOrDefault(product => product.Name == name);
}

public static class ProductEndpoints
{
    public static void MapProducts(this WebApplication web)
    {
        web.MapGet("/products", (IStores stores, CancellationToken cancel) => Task.WhenAll(Product.All.Select(product => ViewAsync(product, stores, cancel))));
        web.MapPost("/products/{name}/restock", RestockAsync);
    }

    private static async Task<object> ViewAsync(Product product, IStores stores, CancellationToken cancel)
    {
        var stock = await stores.GetStore(Stock.Kind, product.Name).ReadAsync(cancel);
        return new { product.Name, product.Cents, stock.Available, Held = stock.Holds.Values.Sum(), stock.Sold };
    }

    private static async Task<IResult> RestockAsync([FromHeader(Name = Input.KeyHeader)] string? key, string name, Restock body, IStores stores, CancellationToken cancel)
    {
        if (Product.Find(name) is not { } product)
        {
            return Input.NotFound("No product has that name.");
        }

        if (Input.Check(Input.KeyRule(key), (body.Units is >= 1 and <= 10_000, "units", "The units must be from 1 to 10000.")) is { } mistakes)
        {
            return mistakes;
        }

        await stores.GetStore(Stock.Kind, name).SendAsync(body, id: key, cancel);
        return Results.Ok(await ViewAsync(product, stores, cancel));
    }
}
