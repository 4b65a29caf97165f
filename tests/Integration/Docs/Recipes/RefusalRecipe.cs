using System.Net;
using Ferp.Persistence;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class RefusalRecipe
{
    [Fact]
    public async Task A_cancel_gets_the_status_of_its_outcome_and_a_repeat_gets_the_same()
    {
        await using var service = new Service();
        await service.StartAsync(builder => builder.Services.AddFerp(Parcel.Kind, _ => new(new Parcel(), Parcel.Update)), web =>
        {
            web.MapPost("/parcels/{key}/cancel", async (string key, [FromHeader(Name = "Idempotency-Key")] string? id, IStores stores) =>
                await stores.GetStore(Parcel.Kind, key).AskAsync(new Cancel(), id) switch
                {
                    Outcome.Cancelled => Results.NoContent(),
                    Outcome.TooLate => Results.Problem("It has been shipped or cancelled already.", statusCode: 409),
                    _ => Results.NotFound(),
                });
        });
        await service.Stores.GetStore(Parcel.Kind, "a").SendAsync(new Book());
        await service.Stores.GetStore(Parcel.Kind, "b").SendAsync(new Book());
        await service.Stores.GetStore(Parcel.Kind, "b").SendAsync(new Ship());
        using var client = service.Client();

        Assert.Equal(
            [HttpStatusCode.NoContent, HttpStatusCode.NoContent, HttpStatusCode.Conflict, HttpStatusCode.Conflict, HttpStatusCode.NotFound],
            [await CancelAsync("a", "1"), await CancelAsync("a", "1"), await CancelAsync("a", "2"), await CancelAsync("b", "3"), await CancelAsync("c", "4")]);
        Assert.Equal(2, await service.Stores.CountAsync(Parcel.Kind));

        async Task<HttpStatusCode> CancelAsync(string key, string id)
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, $"/parcels/{key}/cancel") { Headers = { { "Idempotency-Key", id } } };
            using var response = await client.SendAsync(request);
            return response.StatusCode;
        }
    }

    enum Outcome { Cancelled, TooLate, Unknown }

    abstract record ParcelMessage;
    record Book : ParcelMessage;
    record Ship : ParcelMessage;
    record Cancel : ParcelMessage, IRepliesWith<Outcome>;

    record Parcel(string Status = "new")
    {
        public static readonly Kind<Parcel, ParcelMessage> Kind = new("parcel");

        public static (Parcel, Eff) Update(ParcelMessage message, Parcel s) => (message, s.Status) switch
        {
            (Book, "new") => (new Parcel("booked"), Effects.None),
            (Ship, "booked") => (new Parcel("shipped"), Effects.None),
            (Cancel, "booked") => (new Parcel("cancelled"), Effects.Reply(Outcome.Cancelled)),
            (Cancel, "new") => (s, Effects.Reply(Outcome.Unknown)),
            (Cancel, _) => (s, Effects.Reply(Outcome.TooLate)),
            _ => (s, Effects.None),
        };
    }
}
