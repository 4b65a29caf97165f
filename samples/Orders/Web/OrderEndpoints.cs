using System.Net.Mail;
using System.Security.Cryptography;
using System.Text;
using Ferp.Persistence;
using Microsoft.AspNetCore.Mvc;

namespace Orders;

/// <summary>An order as the HTTP API shows it.</summary>
public sealed record OrderView(string Number, Status Status, string Product, int Quantity, int Cents, string Note, DateTimeOffset? PlacedAt, string? Tracking)
{
    public static OrderView Of(Order s) => new(s.Number, s.Status, s.Purchase.Product, s.Purchase.Quantity, s.Cents, s.Purchase.Note, s.PlacedAt, s.Tracking);
}

public static class OrderEndpoints
{
    public static IResult NoSuchOrder => Input.NotFound("No order has that number.");

    public static void MapOrders(this WebApplication web)
    {
        web.MapPost("/orders", PlaceAsync);
        web.MapGet("/orders", ListAsync);
        var order = web.MapGroup($"/orders/{{number:maxlength({Input.MaxNameLength})}}");
        order.MapGet("", GetAsync);
        order.MapGet("/history", HistoryAsync);
        order.MapPost("/cancel", CancelAsync);
    }

    private static async Task<IResult> PlaceAsync([FromHeader(Name = Input.KeyHeader)] string? key, Purchase body, IStores stores, CancellationToken cancel)
    {
        var (purchase, product) = (body with { Note = body.Note ?? "" }, Product.Find(body.Product));
        if (Input.Check(
            Input.KeyRule(key),
            (product is not null, "product", "No product has that name."),
            (purchase.Quantity is >= 1 and <= 100, "quantity", "The quantity must be from 1 to 100."),
            (Input.IsToken(purchase.Email, 254) && MailAddress.TryCreate(purchase.Email, out _), "email", "The email must be an address of at most 254 ASCII characters."),
            (Input.IsToken(purchase.Card, Input.MaxNameLength), "card", "The card must be a token of 1 to 64 visible ASCII characters."),
            (purchase.Note.Length <= 200 && !purchase.Note.Any(char.IsControl), "note", "The note must be one line of at most 200 characters.")) is { } mistakes)
        {
            return mistakes;
        }

        // The number follows from the key, so a repeat reaches the same order, and an order is placed only once.
        var number = Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(key!)), 0, 10);
        var store = stores.GetStore(Order.Kind, number);
        return await store.AskAsync(new Place(purchase, product!.Cents * purchase.Quantity), id: key, cancel)
            ? Results.Created($"/orders/{number}", OrderView.Of(await store.ReadAsync(cancel)))
            : Input.Conflict($"This key placed the order {number} more than a day ago.");
    }

    private static async Task<IResult> CancelAsync([FromHeader(Name = Input.KeyHeader)] string? key, string number, IStores stores, CancellationToken cancel)
    {
        if (Input.Check(Input.KeyRule(key)) is { } mistakes)
        {
            return mistakes;
        }

        var store = stores.GetStore(Order.Kind, number);
        if ((await store.FindAsync(cancel)).IsNone)
        {
            return NoSuchOrder;
        }

        var cancelled = await store.AskAsync(new Cancel(), id: key, cancel);
        var order = await store.ReadAsync(cancel);
        return cancelled ? Results.Ok(OrderView.Of(order)) : Input.Conflict($"The order cannot be cancelled: it is {$"{order.Status}".ToLowerInvariant()}.");
    }

    private static async Task<IResult> GetAsync(string number, IStores stores, CancellationToken cancel) =>
        (await stores.GetStore(Order.Kind, number).FindAsync(cancel)).Match(order => Results.Ok(OrderView.Of(order)), () => NoSuchOrder);

    private static async Task<IResult> HistoryAsync(string number, IStores stores, CancellationToken cancel)
    {
        var store = stores.GetStore(Order.Kind, number);
        return (await store.FindAsync(cancel)).IsNone
            ? NoSuchOrder
            : Results.Ok((await store.HistoryAsync(cancel)).Select(turn => new { turn.At, Message = turn.Name, turn.From, turn.State.Status, turn.TraceId }));
    }

    private static async Task<IResult> ListAsync(IStores stores, CancellationToken cancel, string? status = null, string? after = null, int limit = 50)
    {
        var tag = Enum.GetNames<Status>().FirstOrDefault(name => name.Equals(status, StringComparison.OrdinalIgnoreCase));
        if (Input.Check(
            (status is null || tag is not null, "status", $"The status must be one of: {string.Join(", ", Enum.GetNames<Status>()).ToLowerInvariant()}."),
            (after is null || Input.IsToken(after, Input.MaxNameLength), "after", "This must be the 'next' of an earlier page."),
            (limit is >= 1 and <= 100, "limit", "The limit must be from 1 to 100.")) is { } mistakes)
        {
            return mistakes;
        }

        var found = await stores.ListAsync(Order.Kind, tag, after, cancel).Take(limit + 1).Select(each => OrderView.Of(each.Value)).ToListAsync(cancel);
        return Results.Ok(new { Orders = found.Take(limit), Next = found.Count > limit ? found[limit - 1].Number : null });
    }
}
