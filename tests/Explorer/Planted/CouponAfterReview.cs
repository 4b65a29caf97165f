namespace Ferp.Tests.Exploring.Planted;

/// <summary>Among a checkout's many messages, a slow coupon check changes the total after the buyer has reviewed it.</summary>
internal sealed class CouponAfterReview(bool mended) : PlantedApp<CouponAfterReview.Checkout>
{
    internal enum Page { Basket, Address, Review, Done }

    private enum Click { AddItem, RemoveItem, EmptyBasket, Coupon, DropCoupon, Next, Back, Home, GiftWrap, Newsletter, Help, Confirm }

    public override int Shortest => 7;

    public override Explorer<Checkout> Explorer => new App<Checkout, object>(new(Page.Basket), Effects.None, Update).Explore()
        .Send(Gen.Elements(Enum.GetValues<Click>()))
        .Answer((CheckCoupon _) => Gen.Frequency((3, Gen.Constant(0)), (1, Gen.Choose(1, 5))))
        .Answer((CheckAddress _) => Gen.Elements(true, false))
        .EveryRequest("the buyer pays what was shown", (Pay pay, Checkout s) => pay.Amount == s.Shown);

    private (Checkout, Eff) Update(object message, Checkout s) => (message, s.Page) switch
    {
        (_, Page.Done) => (s, Effects.None),
        (Click.AddItem, Page.Basket) => (s with { Items = s.Items + 1 }, Effects.None),
        (Click.RemoveItem, Page.Basket) => (s with { Items = Math.Max(0, s.Items - 1) }, Effects.None),
        (Click.EmptyBasket, _) => (new(Page.Basket), Effects.Cancel("coupon")),
        (Click.Coupon, Page.Basket) when s.Items > 0 => (s, new CheckCoupon().Map(off => Effects.Send(new Discounted(off))).Latest("coupon")),
        (Click.DropCoupon, Page.Basket) => (s with { Off = 0 }, Effects.Cancel("coupon")),
        (Click.Next, Page.Basket) when s.Items > 0 => (s with { Page = Page.Address }, Effects.None),
        (Click.Next, Page.Address) => (s, new CheckAddress().Map(good => Effects.Send(new Addressed(good))).Latest("address")),
        (Click.Back, > Page.Basket) => (s with { Page = s.Page - 1 }, Effects.Cancel("address")),
        (Click.Home, _) => (s with { Page = Page.Basket }, Effects.Cancel("address")),
        (Click.GiftWrap, _) => (s with { Gift = !s.Gift }, Effects.None),
        (Click.Newsletter, _) => (s with { News = !s.News }, Effects.None),
        (Click.Confirm, Page.Review) => (s with { Page = Page.Done }, new Pay(s.Total)),
        (Addressed(true), Page.Address) => (s with { Page = Page.Review, Shown = s.Total }, Effects.None),
        (Discounted(var off), _) when !mended || s.Page < Page.Review => (s with { Off = off }, Effects.None),
        _ => (s, Effects.None),
    };

    internal sealed record Checkout(Page Page, int Items = 0, int Off = 0, int Shown = 0, bool Gift = false, bool News = false)
    {
        public int Total => (Items * 10) - Off;
    }

    private sealed record Discounted(int Off);

    private sealed record Addressed(bool Good);

    private sealed record CheckCoupon : Request<int>;

    private sealed record CheckAddress : Request<bool>;

    private sealed record Pay(int Amount) : Request<Unit>;
}
