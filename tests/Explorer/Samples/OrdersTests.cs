using Ferp.Tests.Exploring.Docs;
using Orders;
using Xunit.Abstractions;

namespace Ferp.Tests.Exploring.Samples;

public class OrdersTests(ITestOutputHelper output)
{
    private static readonly Purchase Tea = new("tea", 2, "ann@example.com", "card", "");

    private static readonly Explorer<KeyStates> Shop = Order.Kind.Explore(number => Order.AppOf(number, grace: TimeSpan.FromSeconds(10)))
        .With(Stock.Kind, _ => Stock.AppOf(opening: 3))
        .Send(Order.Kind, "A", new Place(Tea, 500), id: "place-A", times: 2)
        .Send(Order.Kind, "B", new Place(Tea, 500), id: "place-B", times: 1)
        .SendAny(Order.Kind, (keys, _) => keys.All(Order.Kind).Keys.Select(number => (number, (OrderMessage)new Cancel())), times: 2)
        .Answer((Ship ship) => $"parcel-{ship.Order}")
        .OnServed((Charge charge, World world) =>
        {
            if (world.Fake<Gateway>().TryAdd(charge.Order, world.Choose(true, false)))
            {
                world.Send(Order.Kind, charge.Order, new Charged($"payment-{charge.Order}", Paid: world.Fake<Gateway>()[charge.Order]));
            }
        })
        .OnServed((Refund refund, World world) => world.Fake<Refunds>().TryAdd(OutboxDelivery.Current!.Id, refund.Order))
        .MayRepeat<Charged>()
        .MayLoseAnswer<Eff>()
        .MayCrash()
        .Always("no unit is made or lost", keys => keys.Get(Stock.Kind, "tea") is var tea && tea.Available + tea.Holds.Values.Sum() + tea.Sold == 3)
        .Always("nobody is refunded twice", (_, world) => world.Fake<Refunds>().Values.Distinct().Count() == world.Fake<Refunds>().Count)
        .WhenQuiet("every order ends, and holds no stock", keys => keys.Get(Stock.Kind, "tea").Holds.IsEmpty
            && keys.All(Order.Kind).Values.All(order => order.Status is not (Status.Reserving or Status.Held or Status.Paying or Status.Shipping or Status.Refunding)))
        .WhenQuiet("who has paid gets a parcel or a refund", (keys, world) =>
            world.Fake<Gateway>().All(payment => payment.Value == keys.Get(Order.Kind, payment.Key).Status is Status.Shipped or Status.Refunded));

    public static TheoryData<ShopBug> Bugs => [.. Enum.GetValues<ShopBug>().Except([ShopBug.None])];

    [Fact]
    public void The_shop_keeps_its_rules_through_crashes_and_webhooks() => AssertSound(Shop, schedules: 500);

    [Fact]
    [Trait("Category", "Long")]
    public void It_does_so_for_longer_and_so_does_the_copy_that_bugs_are_planted_in()
    {
        AssertSound(Shop, schedules: 3_000);
        AssertSound(With(ShopBug.None), schedules: 500);
    }

    [Theory]
    [MemberData(nameof(Bugs))]
    [Trait("Category", "Long")]
    public void A_planted_bug_is_found_on_twenty_seeds(ShopBug bug)
    {
        var searches = Enumerable.Range(1, 20).Select(seed => (Began: TimeProvider.System.GetTimestamp(), Report: With(bug).Search(seed: seed)))
            .Select(each => (each.Report, TimeProvider.System.GetElapsedTime(each.Began).TotalSeconds)).ToList();

        output.WriteLine($"{bug}: at most {searches.Max(each => each.Report.Schedules)} schedules and {searches.Max(each => each.TotalSeconds):0.00} s, " +
            $"lengths {string.Join(' ', searches.Select(each => each.Report.Failure?.Steps.Count))}\n{searches[0].Report}");
        Assert.All(searches, each => Assert.Equal(FailureKind.Property, each.Report.Failure?.Kind));
    }

    [Fact]
    public void The_readme_shows_one() => Page.AssertShows("README.md", $"{With(ShopBug.GraceIsADelay).Search(seed: 1).Failure}".Split("\nStates:")[0].TrimEnd());

    private static Explorer<KeyStates> With(ShopBug bug)
    {
        var copy = new PlantedShop(bug);
        return Shop.With(Order.Kind, copy.OrderOf).With(Stock.Kind, _ => copy.StockOf(opening: 3));
    }

    private static void AssertSound(Explorer<KeyStates> shop, int schedules)
    {
        var report = shop.Within(TimeSpan.FromHours(1)).Sometimes("a refund after a crash", (keys, world) => world.Crashes > 0 && keys.All(Order.Kind).Values.Any(order => order.Status is Status.Refunded)).Check(schedules, seed: 1);

        Assert.Empty(report.Warnings);
        Assert.Contains("Transitions: 12 of 12 taken", $"{report}");
    }

    /// <summary>Whether each order's card paid.</summary>
    private sealed class Gateway : Dictionary<string, bool>;

    /// <summary>The order that was refunded under each idempotency key.</summary>
    private sealed class Refunds : Dictionary<string, string>;
}
