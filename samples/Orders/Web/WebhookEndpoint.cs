using System.Security.Cryptography;
using System.Text;
using Ferp.Persistence;
using Microsoft.AspNetCore.Mvc;

namespace Orders;

/// <summary>What the gateway says of a charge. It says so until it is answered with success, and perhaps again.</summary>
public sealed record PaymentEvent(string? Order, string? Payment, bool? Paid);

public static class WebhookEndpoint
{
    public const string Path = "/webhooks/payment";
    public const string SecretHeader = "Webhook-Secret";

    public static void MapWebhook(this WebApplication web) => web.MapPost(Path, ReceiveAsync);

    private static async Task<IResult> ReceiveAsync(
        [FromHeader(Name = SecretHeader)] string? secret, PaymentEvent body, Settings settings, IStores stores, CancellationToken cancel)
    {
        if (!CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(secret ?? ""), Encoding.UTF8.GetBytes(settings.WebhookSecret)))
        {
            return Results.Problem($"The {SecretHeader} header is missing or wrong.", statusCode: StatusCodes.Status403Forbidden);
        }

        if (Input.Check(
            (Input.IsToken(body.Order, Input.MaxNameLength), "order", "The order must be an order's number."),
            (Input.IsToken(body.Payment, Input.MaxNameLength), "payment", "The payment must be 1 to 64 visible ASCII characters."),
            (body.Paid is not null, "paid", "This must be true or false.")) is { } mistakes)
        {
            return mistakes;
        }

        // The gateway hears of success only once the outcome is stored, by this call or by an earlier one.
        var order = await stores.GetStore(Order.Kind, body.Order!).SendAsync(new Charged(body.Payment!, body.Paid is true), cancel: cancel);
        return order.Status is Status.New ? OrderEndpoints.NoSuchOrder
            : order.Payment == body.Payment ? Results.NoContent()
            : Input.Conflict("The order is not waiting for this payment.");
    }
}
