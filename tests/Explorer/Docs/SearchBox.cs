namespace Ferp.Tests.Exploring.Docs;

record Find(string Query) : Request<string>;

record SearchBox(string Query = "", string Results = "")
{
    public static Func<SearchBox, (SearchBox, Eff)> Typed(string query) => s =>
        (s with { Query = query }, new Find(query).Map(Found));

    public static Func<SearchBox, (SearchBox, Eff)> Found(string results) => s =>
        (s with { Results = results }, Effects.None);
}
