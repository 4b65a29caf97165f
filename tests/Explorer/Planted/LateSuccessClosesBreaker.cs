namespace Ferp.Tests.Exploring.Planted;

/// <summary>A call from before the breaker opened succeeds late, and closes it.</summary>
internal sealed class LateSuccessClosesBreaker(bool mended) : PlantedApp<LateSuccessClosesBreaker.Breaker>
{
    private const int FailuresToOpen = 3;

    private static readonly App<Breaker> App = new(new Breaker(0))
    {
        Subscribe = s => [s.IsOpen ? Subscriptions.After<Breaker>(Seconds(30), Rested) : null],
    };

    public override int Shortest => 8;

    public override Explorer<Breaker> Explorer => App.Explore()
        .Dispatch(Call)
        .MayFail<Ping>()
        .EveryStep("only a rest closes it", step => !step.Previous.IsOpen || step.State.IsOpen || step.Name == nameof(Rested));

    private static (Breaker, Eff) Rested(Breaker s) => (new(FailuresToOpen - 1), Effects.None);

    private static (Breaker, Eff) Failed(Breaker s) => (new(Math.Min(FailuresToOpen, s.Failures + 1)), Effects.None);

    private (Breaker, Eff) Call(Breaker s) => (s, s.IsOpen ? Effects.None : new Ping().Match(_ => Act(Succeeded), _ => Act(Failed)));

    private (Breaker, Eff) Succeeded(Breaker s) => (mended && s.IsOpen ? s : new(0), Effects.None);

    internal sealed record Breaker(int Failures)
    {
        public bool IsOpen => Failures >= FailuresToOpen;
    }

    private sealed record Ping : Request<Unit>;
}
