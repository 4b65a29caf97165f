namespace Ferp.Tests.Exploring.Planted;

/// <summary>A charge that timed out went through after all, and its retry has a new idempotency key.</summary>
internal sealed class DoubleCharge(bool mended) : PlantedApp<DoubleCharge.Bill>
{
    public override int Shortest => 5;

    public override Explorer<Bill> Explorer => new App<Bill>(new Bill("open")).Explore()
        .Dispatch(Pay)
        .MayFail<Charge>()
        .Always("never charged twice", (_, world) => world.Served<Charge>().Select(charge => charge.Key).Distinct().Count() <= 1);

    private static Func<Bill, (Bill, Eff)> Ended(string status) => _ => (new(status), Effects.None);

    private (Bill, Eff) Pay(Bill s)
    {
        var twice = Schedule.spaced(1000) | Schedule.recurs(2);
        var charge = mended
            ? Effects.NewId.Bind(key => new Charge(key).Timeout(Seconds(5)).Retry(twice, error => error == LanguageExt.Common.Errors.TimedOut))
            : Effects.NewId.Bind(key => new Charge(key).Timeout(Seconds(5))).Retry(twice, error => error == LanguageExt.Common.Errors.TimedOut);
        return s.Status is "open" ? (new("paying"), charge.Match(_ => Act(Ended("paid")), _ => Act(Ended("failed")))) : (s, Effects.None);
    }

    internal sealed record Bill(string Status);

    private sealed record Charge(Guid Key) : Request<Unit>;
}
