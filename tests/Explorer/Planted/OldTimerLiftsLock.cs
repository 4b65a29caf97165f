namespace Ferp.Tests.Exploring.Planted;

/// <summary>Three wrong codes lock a door. After a reset, the timer of that lock lifts the next one early.</summary>
internal sealed class OldTimerLiftsLock(bool mended) : PlantedApp<OldTimerLiftsLock.Door>
{
    public override int Shortest => 8;

    public override Explorer<Door> Explorer => new App<Door>(new Door(0, 0)).Explore()
        .Dispatch(Gen.Elements("1234", "0000", "9999"), Enter)
        .Dispatch(Reset)
        .Dispatch(Ring)
        .EveryStep("a lock is lifted by its own timer", step => step.State.LiftedBy.ForAll(timer => timer == step.State.Locks) || step.Name != nameof(Lift));

    private static (Door, Eff) Ring(Door s) => (s, new Chime().Throttle("chime", Seconds(5)));

    private static Func<Door, (Door, Eff)> Lift(int timer) => s => (s.Misses < 3 ? s with { LiftedBy = None } : s with { Misses = 0, LiftedBy = timer }, Effects.None);

    private static Func<Door, (Door, Eff)> Enter(string code) => s =>
        s.Misses == 3 ? (s, Effects.None)
        : code == "1234" ? (s with { Misses = 0 }, Effects.None)
        : s.Misses < 2 ? (s with { Misses = s.Misses + 1 }, Effects.None)
        : (new(3, s.Locks + 1), Effects.Delay(Seconds(300), Act(Lift(s.Locks + 1))).Cancellable("lock"));

    private (Door, Eff) Reset(Door s) => (s with { Misses = 0 }, mended ? Effects.Cancel("lock") : Effects.None);

    internal sealed record Door(int Misses, int Locks, Option<int> LiftedBy = default);

    private sealed record Chime : Request<Unit>;
}
