using System.Text;

namespace Ferp.Tests.Orders;

public sealed class RouteTests : RunningShop
{
    [Fact]
    public async Task A_repeated_key_places_one_order_and_is_refused_with_another_body()
    {
        var answers = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => PostAsync("/orders", "one", Buying())));
        var other = await PostAsync("/orders", "one", Buying(quantity: 3));

        Assert.All(answers, answer => Assert.Equal((HttpStatusCode.Created, answers[0].Location), (answer.Code, answer.Location)));
        Assert.Equal(HttpStatusCode.UnprocessableEntity, other.Code);
        Assert.Equal(["Idempotency-Key"], other.Mistakes);
        var order = await GetAsync($"{answers[0].Location}");
        Assert.Equal(("mug", "2", "2400", Time.GetUtcNow()), (order["product"], order["quantity"], order["cents"], (DateTimeOffset)order.Body!["placedAt"]!));
        await StockComesToAsync("mug", available: 38, held: 2, sold: 0);
    }

    [Fact]
    public async Task A_key_that_is_repeated_after_its_day_places_no_second_order()
    {
        await PostAsync("/orders", "one", Buying(product: "kettle", quantity: 4));
        Time.Advance(TimeSpan.FromHours(25));

        Assert.Equal(HttpStatusCode.Conflict, (await PostAsync("/orders", "one", Buying())).Code);
        await StockComesToAsync("mug", available: 40, held: 0, sold: 0);
    }

    [Fact]
    public async Task A_repeated_cancel_gets_the_first_answer_and_a_new_one_is_a_conflict()
    {
        var number = await PlaceAsync();

        Answer[] answers = [await CancelAsync(number, "a"), await CancelAsync(number, "a"), await CancelAsync(number, "b"), await CancelAsync(number, null)];

        Assert.Equal([200, 200, 409, 422], answers.Select(answer => (int)answer.Code));
    }

    [Fact]
    public async Task A_repeated_restock_adds_once_and_is_refused_with_another_body()
    {
        Answer[] answers = [await RestockAsync("a", 5), await RestockAsync("a", 5), await RestockAsync("a", 6), await RestockAsync("b", 0), await RestockAsync("c", 1)];

        Assert.Equal([200, 200, 422, 422, 200], answers.Select(answer => (int)answer.Code));
        await StockComesToAsync("kettle", available: 9, held: 0, sold: 0);

        Task<Answer> RestockAsync(string key, int units) => PostAsync("/products/kettle/restock", key, new { units });
    }

    [Fact]
    public async Task Bad_input_is_refused_with_a_reason_for_each_field_and_stores_nothing()
    {
        var wrong = new { product = "Mug", quantity = 101, email = "ada", card = new string('x', 65), note = "two\nlines" };

        Assert.Equal(["Idempotency-Key", "product", "quantity", "email", "card", "note"], (await PostAsync("/orders", new string('k', 129), wrong)).Mistakes);
        Assert.Equal(["Idempotency-Key", "product", "quantity", "email", "card"], (await PostAsync("/orders", null, new { })).Mistakes);
        Assert.Equal(["status", "after", "limit"], (await GetAsync($"/orders?status=3&after={new string('a', 600)}&limit=0")).Mistakes);
        foreach (var (body, code) in new[] { ("{", 400), ("null", 400), ("""{"quantity": 1.5}""", 400), ("""{"note": "\ud800"}""", 400), ($"{new string(' ', 4096)}{{}}", 413) })
        {
            Assert.Equal((body, code), (body, (int)(await PostAsync("/orders", "key", new StringContent(body, Encoding.UTF8, "application/json"))).Code));
        }

        Assert.Empty((await GetAsync("/orders")).Body!["orders"]!.AsArray());
    }

    [Theory]
    [InlineData("\"UTF-8\"", 201)]
    [InlineData("utf8", 415)]
    [InlineData("windows-1252", 415)]
    public async Task A_charset_is_understood_or_refused(string charset, int code)
    {
        using var body = new StringContent(System.Text.Json.JsonSerializer.Serialize(Buying()), Encoding.UTF8, "application/json");
        body.Headers.ContentType!.CharSet = charset;

        Assert.Equal(code, (int)(await PostAsync("/orders", "key", body)).Code);
    }

    [Fact]
    public async Task What_does_not_exist_is_not_found_and_is_not_made_by_asking()
    {
        Answer[] answers =
        [
            await GetAsync("/orders/none"), await GetAsync("/orders/none/history"), await CancelAsync("none"),
            await WebhookAsync(new { order = "none", payment = "p", paid = true }), await PostAsync("/products/none/restock", "key", new { units = 1 }),
            await PostAsync("/stuck/retry?id=none"), await PostAsync("/stuck/discard?id=outbox:x"), await PostAsync("/stuck/retry?id=key:order:"),
        ];

        Assert.All(answers, answer => Assert.Equal((HttpStatusCode.NotFound, "No "), (answer.Code, answer["detail"][..3])));
        Assert.Equal(HttpStatusCode.NotFound, (await GetAsync($"/orders/{new string('a', 600)}")).Code);
        Assert.Empty((await GetAsync("/orders")).Body!["orders"]!.AsArray());
    }

    [Fact]
    public async Task A_webhook_needs_the_secret_and_an_order_that_waits_for_it()
    {
        var paid = new { order = await PlaceAsync(), payment = "p", paid = true };

        Answer[] answers = [await WebhookAsync(paid, null), await WebhookAsync(paid, "wrong"), await WebhookAsync(new { paid.order }), await WebhookAsync(paid)];

        Assert.Equal([403, 403, 422, 409], answers.Select(answer => (int)answer.Code));
        Assert.Equal(["Place reserving", "Reserved held"], await HistoryAsync(paid.order));
    }

    [Fact]
    public async Task Orders_are_listed_by_status_a_page_at_a_time()
    {
        var numbers = await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => PlaceAsync()));
        await CancelAsync(numbers[0]);

        var first = await GetAsync("/orders?status=held&limit=2");
        var second = await GetAsync($"/orders?status=held&limit=2&after={first["next"]}");

        Assert.Equal(numbers[1..].Order(StringComparer.Ordinal), NumbersIn(first).Concat(NumbersIn(second)));
        Assert.Null(second.Body!["next"]);
        Assert.Equal([numbers[0]], NumbersIn(await GetAsync("/orders?status=cancelled")));
        Assert.Equal(5, NumbersIn(await GetAsync("/orders")).Count());

        static IEnumerable<string> NumbersIn(Answer page) => page.Body!["orders"]!.AsArray().Select(order => $"{order!["number"]}");
    }

    [Theory]
    [InlineData("retry")]
    [InlineData("discard")]
    public async Task A_charge_that_uses_up_its_tries_is_stuck_until_an_operator_acts(string act)
    {
        var number = await CheckOutAsync("outage", until: "refused");
        await FaultAsync();

        var item = Assert.Single((await GetAsync("/stuck")).Body!.AsArray())!;
        Assert.Equal(("request", number, "Charge", 3), ($"{item["sort"]}", $"{item["key"]}", $"{item["name"]}", (int)item["tries"]!));
        Assert.Contains("503", $"{item["error"]}");
        Assert.Equal("Degraded", $"{(await GetAsync("/health")).Body}");

        Assert.Equal(HttpStatusCode.NoContent, (await PostAsync($"/stuck/{act}?id={item["id"]}")).Code);

        Assert.Empty((await GetAsync("/stuck")).Body!.AsArray());
        Assert.Equal("Healthy", $"{(await GetAsync("/health")).Body}");
        if (act is "retry")
        {
            await SaidAsync(number, "charged 2400");
            Time.Advance(StandIns.Prompt);
            await ReachesAsync(number, Status.Shipped);
        }
    }
}
