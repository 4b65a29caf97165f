namespace Ferp.Tests.Exploring.Planted;

/// <summary>Cancelling a running download frees its slot, and so does that download's late failure.</summary>
internal sealed class PoolSlotFreedTwice(bool mended) : PlantedApp<PoolSlotFreedTwice.Pool>
{
    private const int Slots = 3;

    public override int Shortest => 7;

    public override Explorer<Pool> Explorer => new App<Pool>(new Pool(Empty, Empty, Slots, false)).Explore()
        .Dispatch(Gen.Choose(1, 1000), Add)
        .DispatchForAny(s => s.Waiting.Concat(s.Running), Cancel)
        .DispatchForAny(s => s.Waiting, Promote)
        .Dispatch(Pause)
        .Dispatch(Resume)
        .Answer((Download _) => Gen.Choose(0, 1_000_000))
        .MayFail<Download>()
        .Always("at most three run", s => s.Running.Count <= Slots);

    private static (Pool, Eff) Pause(Pool s) => (s with { Paused = true }, Effects.None);

    private static Func<Pool, (Pool, Eff)> Promote(int file) => s => (s with { Waiting = file.Cons(s.Waiting.Filter(other => other != file)).Strict() }, Effects.None);

    private (Pool, Eff) Resume(Pool s) => Next(s with { Paused = false });

    private Func<Pool, (Pool, Eff)> Add(int file) => s =>
        s.Running.Contains(file) || s.Waiting.Contains(file) ? (s, Effects.None) : Next(s with { Waiting = s.Waiting.Add(file) });

    private Func<Pool, (Pool, Eff)> Cancel(int file) => s => Done(file)(s with { Waiting = s.Waiting.Filter(other => other != file).Strict() });

    private Func<Pool, (Pool, Eff)> Done(int file) => s => s.Running.Contains(file) ? Free(s, file) : (s, Effects.None);

    private Func<Pool, (Pool, Eff)> Broke(int file) => s => mended ? Done(file)(s) : Free(s, file);

    private (Pool, Eff) Free(Pool s, int file) => Next(s with { Running = s.Running.Remove(file), Free = s.Free + 1 });

    private (Pool, Eff) Next(Pool s) => s.Paused || s.Free == 0 || s.Waiting.IsEmpty ? (s, Effects.None) : (
        new(s.Waiting.Tail, s.Running.Add(s.Waiting.Head), s.Free - 1, false),
        Effects.Batch(new Download(s.Waiting.Head).Match(_ => Act(Done(s.Waiting.Head)), _ => Act(Broke(s.Waiting.Head))), Act(Next)));

    internal sealed record Pool(Seq<int> Waiting, Set<int> Running, int Free, bool Paused);

    private sealed record Download(int File) : Request<int>;
}
