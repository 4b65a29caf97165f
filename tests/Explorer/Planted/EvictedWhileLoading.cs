namespace Ferp.Tests.Exploring.Planted;

/// <summary>A read that began before a write fills the cache after the write has evicted its key.</summary>
internal sealed class EvictedWhileLoading(bool mended) : PlantedApp<EvictedWhileLoading.Cache>
{
    public override int Shortest => 5;

    public override Explorer<Cache> Explorer => new App<Cache>(new Cache(Empty)).Explore()
        .Dispatch(Gen.Choose(1, 200), Read)
        .Dispatch(Gen.Choose(1, 200).Zip(Gen.Choose(1, 9)), put => Put(put.Item1, put.Item2))
        .Dispatch(Clear)
        .Answer((Load load, World world) => world.Fake<Dictionary<int, int>>().GetValueOrDefault(load.Key))
        .Answer((Save save, World world) => world.Fake<Dictionary<int, int>>()[save.Key] = save.Value)
        .WhenQuiet("the cache agrees with the table", (s, world) => s.Entries.ForAll((key, value) => world.Fake<Dictionary<int, int>>().GetValueOrDefault(key) == value));

    private static (Cache, Eff) Clear(Cache s) => (new(Empty), Effects.None);

    private static Func<Cache, (Cache, Eff)> Read(int key) => s =>
        (s, s.Entries.ContainsKey(key) ? Effects.None : new Load(key).Map(value => Act(Loaded(key, value))).Cancellable(key));

    private static Func<Cache, (Cache, Eff)> Loaded(int key, int value) => s => (new(s.Entries.AddOrUpdate(key, value)), Effects.None);

    private Func<Cache, (Cache, Eff)> Put(int key, int value) => s => (s, new Save(key, value).Map(_ => Act(Saved(key))));

    private Func<Cache, (Cache, Eff)> Saved(int key) => s => (new(s.Entries.Remove(key)), mended ? Effects.Cancel(key) : Effects.None);

    internal sealed record Cache(Map<int, int> Entries);

    private sealed record Load(int Key) : Request<int>;

    private sealed record Save(int Key, int Value) : Request<int>;
}
