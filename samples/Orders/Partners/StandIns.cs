using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Mvc;

namespace Orders;

/// <summary>
/// A payment gateway, a shipper and a mail service, on a loopback port of their own. Each does a thing once for each idempotency key,
/// and the card chooses how the gateway behaves. They remember nothing across a restart.
/// </summary>
public sealed class StandIns : IAsyncDisposable
{
    public static readonly TimeSpan Prompt = TimeSpan.FromSeconds(1);
    public static readonly TimeSpan Late = TimeSpan.FromSeconds(20);

    private const int WebhookTries = 120;

    private static readonly string[] GoodCards = ["prompt", "early", "late", "twice", "flaky", "outage"];

    private readonly ConcurrentDictionary<string, int> calls = [];
    private readonly TaskCompletionSource<Uri> webhook = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly WebApplication web;
    private readonly TimeProvider time;
    private readonly Action<string> say;

    private StandIns(string secret, TimeProvider time, Action<string> say)
    {
        (this.time, this.say) = (time, say);
        http.DefaultRequestHeaders.Add(WebhookEndpoint.SecretHeader, secret);
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        web = builder.Build();
        web.MapPost("/charges", ChargeAsync);
        web.MapPost("/refunds", ([FromHeader(Name = "Idempotency-Key")] string key, Call call) => Once(key, $"{call.Order} refunded {call.Cents}"));
        web.MapPost("/parcels", ([FromHeader(Name = "Idempotency-Key")] string key, Call call) => Once(key, $"{call.Order} shipped", $"TRK-{call.Order[..8]}"));
        web.MapPost("/mails", ([FromHeader(Name = "Idempotency-Key")] string key, Call call) => Once(key, $"{call.Order} mailed {call.Template}"));
    }

    public Uri Address => new(web.Urls.First());

    /// <summary>Starts them. They <paramref name="say"/> a line for each thing that they do.</summary>
    public static async Task<StandIns> StartAsync(string secret, TimeProvider time, Action<string> say)
    {
        var standIns = new StandIns(secret, time, say);
        await standIns.web.StartAsync();
        return standIns;
    }

    /// <summary>Tells the gateway where the service listens. Webhooks wait for this.</summary>
    public void SendWebhooksTo(string service)
    {
        var address = new UriBuilder(service) { Path = WebhookEndpoint.Path };
        address.Host = address.Host is "0.0.0.0" or "[::]" ? "127.0.0.1" : address.Host;
        webhook.SetResult(address.Uri);
    }

    public async ValueTask DisposeAsync()
    {
        await web.StopAsync();
        await web.DisposeAsync();
        http.Dispose();
    }

    private int Count(string key) => calls.AddOrUpdate(key, 1, (_, count) => count + 1);

    private string Once(string key, string deed, string answer = "")
    {
        if (Count(key) == 1)
        {
            say(deed);
        }

        return answer;
    }

    private async Task<IResult> ChargeAsync([FromHeader(Name = "Idempotency-Key")] string key, Call call)
    {
        var (count, refused) = (Count(key), call.Card is "outage" ? 3 : 0);
        if (count != refused + 1)
        {
            say($"{call.Order} {(count <= refused ? "refused" : "repeated")}");
            return count <= refused ? Results.StatusCode(StatusCodes.Status503ServiceUnavailable) : Results.Accepted();
        }

        var outcome = new PaymentEvent(call.Order, $"pay-{key}", GoodCards.Contains(call.Card));
        var first = call.Card is "silent" ? Task.CompletedTask : NotifyAsync(outcome, call.Card switch { "early" => TimeSpan.Zero, "late" => Late, _ => Prompt });
        _ = call.Card is "twice" ? NotifyAsync(outcome, Prompt) : null;
        say($"{call.Order} {(outcome.Paid is true ? $"charged {call.Cents}" : "not charged")}");
        await (call.Card is "early" ? first : Task.CompletedTask);

        // The money is taken, and the caller is not told.
        return call.Card is "flaky" ? Results.StatusCode(StatusCodes.Status502BadGateway) : Results.Accepted();
    }

    private async Task NotifyAsync(PaymentEvent outcome, TimeSpan after)
    {
        var stopping = web.Lifetime.ApplicationStopping;
        for (var tries = 0; tries < WebhookTries; tries++)
        {
            await Task.Delay(tries == 0 ? after : Prompt, time, stopping);
            try
            {
                using var response = await http.PostAsJsonAsync(await webhook.Task.WaitAsync(stopping), outcome, stopping);
                response.EnsureSuccessStatusCode();
                say($"{outcome.Order} webhook taken");
                return;
            }
            catch (HttpRequestException failure)
            {
                say($"{outcome.Order} webhook failed: {failure.Message}");
                if (failure.StatusCode < HttpStatusCode.InternalServerError)
                {
                    return;
                }
            }
        }
    }

    private sealed record Call(string Order, string? Card, int Cents, string? Template);
}
