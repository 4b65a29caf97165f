namespace Ferp.Tests.Orders;

public sealed class RaceTests : RunningShop
{
    private static readonly string[] StraightThrough = ["Place reserving", "Reserved held", "GraceOver paying", "Charged shipping", "Dispatched shipped"];

    [Theory]
    [InlineData("early", 0, 1)]
    [InlineData("prompt", 1, 1)]
    [InlineData("late", 20, 1)]
    [InlineData("twice", 1, 2)]
    public async Task An_order_is_charged_and_shipped_once_however_its_webhook_comes(string card, int seconds, int webhooks)
    {
        var number = await CheckOutAsync(card);
        Time.Advance(TimeSpan.FromSeconds(seconds));

        await SaidAsync(number, "webhook taken", webhooks);
        var said = await SaidAsync(number, "mailed shipped");

        Assert.Equal(["charged 2400", "mailed shipped", "shipped"], said.Where(line => line != "webhook taken").Order());
        Assert.Equal(StraightThrough, await HistoryAsync(number));
        await StockComesToAsync("mug", available: 38, held: 0, sold: 2);
    }

    [Fact]
    public async Task A_charge_whose_answer_is_lost_is_sent_again_and_taken_once()
    {
        var number = await CheckOutAsync("flaky", until: "repeated");
        Time.Advance(StandIns.Prompt);

        Assert.Single(await SaidAsync(number, "mailed shipped"), "charged 2400");
    }

    [Fact]
    public async Task A_cancel_at_the_end_of_the_grace_period_frees_the_stock_and_charges_nothing()
    {
        var number = await PlaceAsync();
        await StockComesToAsync("mug", available: 38, held: 2, sold: 0);
        Time.Advance(Grace - TimeSpan.FromMilliseconds(1));

        Assert.Equal("cancelled", (await CancelAsync(number))["status"]);
        Time.Advance(Grace);

        await StockComesToAsync("mug", available: 40, held: 0, sold: 0);
        Assert.Equal(["mailed cancelled"], await SaidAsync(number, "mailed cancelled"));
        Assert.Equal(["Place reserving", "Reserved held", "Cancel cancelled"], await HistoryAsync(number));
    }

    [Theory]
    [InlineData("late", 1)]
    [InlineData("twice", 2)]
    public async Task A_payment_that_comes_after_a_cancel_is_refunded_once(string card, int webhooks)
    {
        var number = await CheckOutAsync(card);

        Assert.Equal(HttpStatusCode.OK, (await CancelAsync(number)).Code);
        Time.Advance(StandIns.Late);

        await SaidAsync(number, "webhook taken", webhooks);
        await SaidAsync(number, "mailed cancelled");
        var said = await SaidAsync(number, "mailed refunded");
        Assert.Equal(["charged 2400", "mailed cancelled", "mailed refunded", "refunded 2400"], said.Where(line => line != "webhook taken").Order());
        await ReachesAsync(number, Status.Refunded);
        await StockComesToAsync("mug", available: 40, held: 0, sold: 0);
    }

    [Fact]
    public async Task A_cancel_that_comes_after_the_payment_is_refused_with_the_reason()
    {
        var number = await CheckOutAsync("early", until: "mailed shipped");

        var refusal = await CancelAsync(number);

        Assert.Equal((HttpStatusCode.Conflict, "The order cannot be cancelled: it is shipped."), (refusal.Code, refusal["detail"]));
        Assert.Equal(StraightThrough, await HistoryAsync(number));
    }

    [Theory]
    [InlineData(false, Status.Declined)]
    [InlineData(true, Status.Cancelled)]
    public async Task A_declined_card_frees_the_stock_and_is_not_refunded(bool cancels, Status end)
    {
        var number = await CheckOutAsync("declined", until: "not charged");
        await (cancels ? CancelAsync(number) : Task.CompletedTask);
        Time.Advance(StandIns.Prompt);

        await SaidAsync(number, "webhook taken");
        await ReachesAsync(number, end);
        await StockComesToAsync("mug", available: 40, held: 0, sold: 0);
    }

    [Fact]
    public async Task Ten_buyers_of_three_kettles_get_three_and_the_others_are_told()
    {
        var numbers = await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => PlaceAsync(product: "kettle", quantity: 1)));

        var unlucky = (await GetAsync("/orders?status=unavailable")).Body!["orders"]!.AsArray().Select(order => $"{order!["number"]}").ToList();
        Assert.Equal(7, unlucky.Count);
        Assert.Equal(["mailed unavailable"], await SaidAsync(unlucky[0], "mailed unavailable"));
        await StockComesToAsync("kettle", available: 0, held: 3, sold: 0);

        await CancelAsync(numbers.Except(unlucky).First());
        await StockComesToAsync("kettle", available: 1, held: 2, sold: 0);
        await ReachesAsync(await PlaceAsync(product: "kettle", quantity: 1), Status.Held);
    }

    [Fact]
    public async Task An_unpaid_order_gets_one_reminder_after_three_days_and_is_cancelled_after_seven_across_restarts()
    {
        var number = await CheckOutAsync("silent", until: "not charged");
        var began = Time.GetUtcNow();

        await RestartAsync(down: TimeSpan.FromDays(3) - TimeSpan.FromSeconds(1));
        Time.Advance(TimeSpan.FromSeconds(1));
        await SaidAsync(number, "mailed reminder");
        await RestartAsync(down: TimeSpan.FromDays(4));

        Assert.Equal(["not charged", "mailed reminder", "mailed cancelled"], (await SaidAsync(number, "mailed cancelled")).Where(line => line != "repeated"));
        Assert.Equal(
            [("Remind", began.AddDays(3)), ("Cancel", began.AddDays(7))],
            (await GetAsync($"/orders/{number}/history")).Body!.AsArray().Skip(3).Select(turn => ($"{turn!["message"]}", (DateTimeOffset)turn["at"]!)));
        await StockComesToAsync("mug", available: 40, held: 0, sold: 0);
    }
}
