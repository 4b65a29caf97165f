namespace Ferp.Tests.Exploring.Planted;

/// <summary>A page is checked against the filter, but the filter has gone away and come back, so the page is added twice.</summary>
internal sealed class PageOfOldFilter(bool mended) : PlantedApp<PageOfOldFilter.Listing>
{
    public override int Shortest => 5;

    public override Explorer<Listing> Explorer => new App<Listing>(new Listing("all", 0, Empty, false)).Explore()
        .Dispatch(["all", "open", "closed"], Filter)
        .Dispatch(More, when: s => !s.Loading)
        .Answer((GetPage get) => Seq(get.Skip + 1, get.Skip + 2))
        .Always("no row shows twice", s => s.Rows.Distinct().Count == s.Rows.Count);

    private Func<Listing, (Listing, Eff)> Filter(string filter) => s => filter == s.Filter ? (s, Effects.None) : More(new(filter, s.Visit + 1, Empty, false));

    private (Listing, Eff) More(Listing s) => (s with { Loading = true }, new GetPage(s.Filter, s.Rows.Count).Map(rows => Act(Paged(s, rows))));

    private Func<Listing, (Listing, Eff)> Paged(Listing asked, Seq<int> rows) => s =>
        ((mended ? asked.Visit == s.Visit : asked.Filter == s.Filter) ? s with { Rows = s.Rows + rows, Loading = false } : s, Effects.None);

    internal sealed record Listing(string Filter, int Visit, Seq<int> Rows, bool Loading);

    private sealed record GetPage(string Filter, int Skip) : Request<Seq<int>>;
}
