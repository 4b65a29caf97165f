using Ferp.Functional;

var runners = EffectRunners.Default.With<Find, string>((find, cancel) => new($"all about {find.Query}"));
await using var store = new App<SearchBox>(new SearchBox()).Start(new StoreOptions { Runners = runners });

var box = await store.SettleAsync(SearchBox.Typed("tea"));
Console.WriteLine(box.Results);   // all about tea

record Find(string Query) : Request<string>;

record SearchBox(string Query = "", string Results = "")
{
    public static Func<SearchBox, (SearchBox, Eff)> Typed(string query) => s =>
        (s with { Query = query }, new Find(query).Map(Found));

    public static Func<SearchBox, (SearchBox, Eff)> Found(string results) => s =>
        (s with { Results = results }, Effects.None);
}
