namespace Ferp.Tests.Exploring.Planted;

/// <summary>The second of two loads fails, on a path that forgets the spinner.</summary>
internal sealed class StuckSpinner(bool mended) : PlantedApp<StuckSpinner.Page>
{
    public override int Shortest => 3;

    public override Explorer<Page> Explorer => new App<Page>(new Page(false, None, 0, None)).Explore()
        .Dispatch(Open)
        .Answer((GetUser _) => Gen.Elements("ann", "bob"))
        .Answer((CountOrders _) => Gen.Choose(0, 100))
        .MayFail<Eff>()
        .WhenQuiet("the spinner stops", s => !s.Loading);

    private static Func<Page, (Page, Eff)> Counted(int orders) => s => (s with { Loading = false, Orders = orders }, Effects.None);

    private static (Page, Eff) NoUser(Page s) => (s with { Loading = false, Problem = "No such user" }, Effects.None);

    private (Page, Eff) Open(Page s) =>
        s.Loading ? (s, Effects.None) : (s with { Loading = true, Problem = None }, new GetUser().Match(user => Act(Loaded(user)), _ => Act(NoUser)));

    private Func<Page, (Page, Eff)> Loaded(string user) => s =>
        (s with { User = user }, new CountOrders(user).Match(orders => Act(Counted(orders)), _ => Act(NoOrders)));

    private (Page, Eff) NoOrders(Page s) => (s with { Loading = s.Loading && !mended, Problem = "No orders" }, Effects.None);

    internal sealed record Page(bool Loading, Option<string> User, int Orders, Option<string> Problem);

    private sealed record GetUser : Request<string>;

    private sealed record CountOrders(string User) : Request<int>;
}
