namespace Ferp.Tests.Exploring.Planted;

/// <summary>The parent loads for its child, so the result outlives that child and lands on its successor.</summary>
internal sealed class ReaddedChild(bool mended) : PlantedApp<ReaddedChild.Board>
{
    private static readonly Children<Board, int, Tile> Tiles = Child.Keyed(Lens<Board, Map<int, Tile>>.New(s => s.Tiles, tiles => _ => new(tiles)));

    public override int Shortest => 4;

    public override Explorer<Board> Explorer => new App<Board>(new Board(Empty)).Explore()
        .Dispatch(Gen.Choose(1, 4).Zip(Gen.Elements("Oslo", "Lima", "Pune")), tile => Add(tile.Item1, tile.Item2))
        .DispatchForAny(s => s.Tiles.Keys, Remove)
        .Answer((Forecast forecast) => $"Sun in {forecast.City}")
        .Always("a tile shows its own city", s => s.Tiles.Values.All(tile => tile.Weather.ForAll(weather => weather.EndsWith(tile.City, StringComparison.Ordinal))));

    private static Func<Board, (Board, Eff)> Remove(int slot) => s => (new(s.Tiles.Remove(slot)), Effects.None);

    private static Func<Tile, (Tile, Eff)> Show(string weather) => tile => (tile with { Weather = weather }, Effects.None);

    private Func<Board, (Board, Eff)> Add(int slot, string city) => s =>
        s.Tiles.ContainsKey(slot) ? (s, Effects.None)
        : mended ? Tiles[slot].Start(s, new(city, None), new Forecast(city).Map(weather => Effects.Act(Show(weather))))
        : (new(s.Tiles.Add(slot, new(city, None))), new Forecast(city).Map(weather => Act(Tiles[slot].Lift(Show(weather)))));

    internal sealed record Board(Map<int, Tile> Tiles);

    internal sealed record Tile(string City, Option<string> Weather);

    private sealed record Forecast(string City) : Request<string>;
}
