namespace Ferp.Tests.Exploring.Planted;

/// <summary>The results of an earlier query arrive last, and stay.</summary>
internal sealed class StaleSearch(bool mended) : PlantedApp<StaleSearch.Box>
{
    public override int Shortest => 4;

    public override Explorer<Box> Explorer => new App<Box>(new("", Empty)).Explore()
        .Dispatch(["tea", "teapot", "toast"], Typed)
        .Answer((Find find) => Seq1($"{find.Query} 1"))
        .WhenQuiet("results match the query", s => s.Results.ForAll(result => result == $"{s.Query} 1"));

    private static Func<Box, (Box, Eff)> Found(Seq<string> results) => s => (s with { Results = results }, Effects.None);

    private Func<Box, (Box, Eff)> Typed(string query) => s =>
    {
        Eff find = new Find(query).Map(results => Act(Found(results)));
        return (s with { Query = query }, mended ? find.Latest("find") : find);
    };

    internal sealed record Box(string Query, Seq<string> Results);

    private sealed record Find(string Query) : Request<Seq<string>>;
}
