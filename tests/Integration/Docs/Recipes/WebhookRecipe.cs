using System.Net;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text;
using Ferp.Persistence;
using Ferp.Testing;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class WebhookRecipe
{
    [Fact]
    public async Task A_webhook_needs_the_secret_and_is_applied_once()
    {
        var secret = "open sesame"u8.ToArray();
        await using var service = new Service();
        await service.StartAsync(builder => builder.Services.AddFerp(Bill.Kind, Bill.AppOf).AddRunner<Charge, Unit>((_, _) => new(unit)).AddRunner<Thank, Unit>((_, _) => new(unit)), web =>
        {
            web.MapPost("/webhooks/paid", async ([FromHeader(Name = "Webhook-Secret")] string given, PaidEvent paid, IStores stores) =>
            {
                if (!CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), secret))
                {
                    return Results.Unauthorized();
                }

                var bill = await stores.GetStore(Bill.Kind, paid.Bill).SendAsync(new Paid(), id: paid.EventId);
                return bill.Status == "new" ? Results.NotFound() : Results.NoContent();
            });
        });
        var bill = service.Stores.GetStore(Bill.Kind, "A");
        await bill.SendAsync(new Pay());
        using var client = service.Client();

        Assert.Equal((HttpStatusCode.Unauthorized, "paying"), (await PostAsync("guess", "A"), (await bill.ReadAsync()).Status));
        Assert.Equal((HttpStatusCode.NoContent, "paid"), (await PostAsync("open sesame", "A"), (await bill.ReadAsync()).Status));
        Assert.Equal((HttpStatusCode.NoContent, HttpStatusCode.NotFound), (await PostAsync("open sesame", "A"), await PostAsync("open sesame", "B")));

        async Task<HttpStatusCode> PostAsync(string given, string key)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, "/webhooks/paid") { Headers = { { "Webhook-Secret", given } }, Content = JsonContent.Create(new PaidEvent("event-1", key)) };
            using var response = await client.SendAsync(request);
            return response.StatusCode;
        }
    }

    [Fact]
    public void It_may_come_early_twice_or_late()
    {
        Bill.Kind.Explore(Bill.AppOf)
            .Send(Bill.Kind, "A", new Pay(), times: 1)
            .OnServed((Charge charge, World world) => world.Send(Bill.Kind, charge.Bill, new Paid()))
            .MayRepeat<Paid>()
            .WhenQuiet("a bill that was charged ends as paid", (keys, world) => world.Served<Charge>().Any() == (keys.Get(Bill.Kind, "A").Status == "paid"))
            .Check(schedules: 200, seed: 1);
    }

    record PaidEvent(string EventId, string Bill);

    abstract record BillMessage;
    record Pay : BillMessage;
    record Paid : BillMessage;

    record Charge(string Bill) : Request<Unit>;
    record Thank(string Bill) : Request<Unit>;

    record Bill(string Number, string Status = "new")
    {
        public static readonly Kind<Bill, BillMessage> Kind = new("bill");

        public static App<Bill, BillMessage> AppOf(string key) => new(new Bill(key), (message, s) => (message, s.Status) switch
        {
            (Pay, "new") => (s with { Status = "paying" }, Effects.Outbox(new Charge(s.Number))),
            (Paid, "paying") => (s with { Status = "paid" }, Effects.Outbox(new Thank(s.Number))),
            _ => (s, Effects.None),
        });
    }
}
