using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Ferp.Functional;
using Ferp.Persistence;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Schedule = LanguageExt.Schedule;

namespace Ferp.Tests.Orders;

public sealed record Answer(HttpStatusCode Code, JsonNode? Body, Uri? Location)
{
    public string this[string field] => $"{Body![field]}";

    public IEnumerable<string> Mistakes => Body!["errors"]!.AsObject().Select(error => error.Key);
}

/// <summary>The sample's service and its stand-ins on loopback, on a virtual clock. A request in the outbox has three tries, with no wait.</summary>
public abstract class RunningShop : IAsyncLifetime
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    protected const string Secret = "a-secret-for-tests";

    protected static readonly TimeSpan Grace = TimeSpan.FromMinutes(5);

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-");
    private readonly Channel<string> said = Channel.CreateUnbounded<string>();
    private readonly List<string> heard = [];
    private readonly Channel<Fault> faults = Channel.CreateUnbounded<Fault>();
    private StandIns partners = null!;
    private WebApplication web = null!;

    protected FakeTimeProvider Time { get; } = new(new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    private IStores Stores => web.Services.GetRequiredService<IStores>();

    public static async Task<Answer> CallAsync(Uri address, HttpMethod method, object? body = null, params (string Name, string? Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, address) { Content = body as HttpContent ?? (body is null ? null : JsonContent.Create(body)) };
        foreach (var (name, value) in headers.Where(header => header.Value is not null))
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        var isJson = response.Content.Headers.ContentType?.MediaType?.EndsWith("json", StringComparison.Ordinal) is true;
        return new(response.StatusCode, isJson ? JsonNode.Parse(text) : text, response.Headers.Location);
    }

    public static object Buying(string card = "early", string product = "mug", int quantity = 2) => new { product, quantity, card, email = "ada@example.com" };

    public async Task InitializeAsync()
    {
        partners = await StandIns.StartAsync(Secret, Time, line => said.Writer.TryWrite(line));
        await StartAsync();
        partners.SendWebhooksTo(web.Urls.First());
    }

    public async Task DisposeAsync()
    {
        await StopAsync();
        await partners.DisposeAsync();
        folder.Delete(recursive: true);
        Assert.False(faults.Reader.TryRead(out var fault), $"{fault}");
    }

    /// <summary>Stops the service, lets time pass, and starts it on the same file. Its port changes, so webhooks no longer reach it.</summary>
    protected async Task RestartAsync(TimeSpan down)
    {
        await StopAsync();
        Time.Advance(down);
        await StartAsync();
    }

    protected Task<Answer> GetAsync(string path) => CallAsync(new(web.Urls.First() + path), HttpMethod.Get);

    protected Task<Answer> PostAsync(string path, string? key = null, object? body = null) => CallAsync(new(web.Urls.First() + path), HttpMethod.Post, body, ("Idempotency-Key", key));

    protected Task<Answer> WebhookAsync(object body, string? secret = Secret) =>
        CallAsync(new($"{web.Urls.First()}/webhooks/payment"), HttpMethod.Post, body, ("Webhook-Secret", secret));

    protected Task<Answer> CancelAsync(string number, string? key = "cancel") => PostAsync($"/orders/{number}/cancel", key);

    /// <summary>Places an order, and gives its number once the stock has answered.</summary>
    protected async Task<string> PlaceAsync(string card = "early", string product = "mug", int quantity = 2)
    {
        var placed = await PostAsync("/orders", $"{Guid.NewGuid()}", Buying(card, product, quantity));
        Assert.Equal(HttpStatusCode.Created, placed.Code);
        await UntilAsync(Stores.GetStore(Order.Kind, placed["number"]), order => order.Status is not Status.Reserving);
        return placed["number"];
    }

    /// <summary>Places an order and ends its grace period, and gives its number once the gateway has said something of it.</summary>
    protected async Task<string> CheckOutAsync(string card, string until = "charged 2400")
    {
        var number = await PlaceAsync(card);
        Time.Advance(Grace);
        await SaidAsync(number, until);
        return number;
    }

    protected async Task ReachesAsync(string number, Status status)
    {
        await UntilAsync(Stores.GetStore(Order.Kind, number), order => order.Status == status);
        Assert.Equal($"{status}", (await GetAsync($"/orders/{number}"))["status"], ignoreCase: true);
    }

    protected async Task StockComesToAsync(string product, int available, int held, int sold)
    {
        await UntilAsync(Stores.GetStore(Stock.Kind, product), stock => (stock.Available, stock.Sold) == (available, sold));
        var shown = (await GetAsync("/products")).Body!.AsArray().Single(each => $"{each!["name"]}" == product)!;
        Assert.Equal((available, held, sold), ((int)shown["available"]!, (int)shown["held"]!, (int)shown["sold"]!));
    }

    /// <summary>Waits until the partners have said something of an order, and gives all that they have said of it.</summary>
    protected async Task<string[]> SaidAsync(string number, string what, int times = 1)
    {
        while (heard.Count(line => line == $"{number} {what}") < times)
        {
            heard.Add(await said.Reader.ReadAsync().AsTask().WaitAsync(Patience));
        }

        return [.. heard.Where(line => line.StartsWith(number, StringComparison.Ordinal)).Select(line => line[(number.Length + 1)..])];
    }

    protected async Task<string[]> HistoryAsync(string number) =>
        [.. (await GetAsync($"/orders/{number}/history")).Body!.AsArray().Select(turn => $"{turn!["message"]} {turn["status"]}")];

    protected Task<Fault> FaultAsync() => faults.Reader.ReadAsync().AsTask().WaitAsync(Patience);

    private static async Task UntilAsync<TState, TMessage>(KeyedStore<TState, TMessage> store, Func<TState, bool> holds)
        where TMessage : notnull
    {
        using var patience = new CancellationTokenSource(Patience);
        await store.WatchAsync(patience.Token).FirstAsync(holds);
    }

    private async Task StartAsync()
    {
        var settings = new Settings(Path.Combine(folder.FullName, "orders.db"), Grace, partners.Address, Secret);
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRouting().AddSingleton<TimeProvider>(Time).AddFerpStores(settings.Data).AddShop(settings);
        builder.Services.ConfigureFerp<Order>(Order.Kind.Name)
            .Configure(options => (options.Outbox, options.OnFault) = (new() { Retry = Schedule.recurs(2), Timeout = TimeSpan.FromDays(30) }, fault => faults.Writer.TryWrite(fault)));
        web = builder.Build();
        web.MapShop();
        await web.StartAsync();
    }

    private async Task StopAsync()
    {
        await web.StopAsync().WaitAsync(Patience);
        await web.DisposeAsync();
    }
}
