using Ferp.Functional;
using Ferp.StateMachines;
using LanguageExt;
using LanguageExt.Common;

namespace Uptime;

public enum Health
{
    Unknown,
    Up,
    Degraded,
    Down,
}

public enum Check
{
    Passed,
    Failed,
}

/// <summary>One watched URL: a whole app of its own, which knows nothing of the store that holds it.</summary>
[Lenses]
public sealed partial record Target(string Name, Uri Url, TimeSpan Every)
{
    public const int FailuresUntilDown = 3;

    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(2);

    private static readonly Machine<Target, Health, Check> Machine = new(
        "Health",
        Lenses.Health,
        (machine, app) =>
        {
            machine.Configure(Health.Unknown)
                .Permit(Check.Passed, Health.Up)
                .Permit(Check.Failed, Health.Degraded);
            machine.Configure(Health.Up)
                .Ignore(Check.Passed)
                .Permit(Check.Failed, Health.Degraded);
            machine.Configure(Health.Degraded)
                .Permit(Check.Passed, Health.Up)
                .PermitIf(Check.Failed, Health.Down, () => app.State.Failures >= FailuresUntilDown, "third in a row")
                .IgnoreIf(Check.Failed, () => app.State.Failures < FailuresUntilDown, "fewer");
            machine.Configure(Health.Down)
                .Permit(Check.Passed, Health.Up)
                .Ignore(Check.Failed);
            machine.OnTransitioned(change => app.Run(new Announce(app.State.Name, change.Destination, app.State.Problem)));
        });

    public Health Health { get; init; }

    /// <summary>Whether a probe is due or under way. A slow one is never overtaken by the next.</summary>
    public bool Probing { get; init; } = true;

    public int Failures { get; init; }

    public Option<string> Problem { get; init; }

    /// <summary>What the webhook was last told. A target that starts well is no news.</summary>
    public Health Alerted { get; init; } = Health.Up;

    /// <summary>The newest alert, until the webhook has taken it. It is a job, so that a newer one ends the retries of an older.</summary>
    public Option<Alert> Outbox { get; init; }

    public static IEnumerable<Sub?> Subscribe(Target s) =>
    [
        Subscriptions.Every<Target>(s.Every, Due),
        s.Probing ? Subscriptions.Job(s.Url, ProbeOf(s.Url)).Named("Probing") : null,
        s.Health is Health.Unknown || s.Health == s.Alerted ? null : Subscriptions.Deadline($"stays {s.Health}", Settling, Effects.WithNow(Settled)),
        .. s.Outbox.Map(Delivery),
    ];

    public static (Target, Eff) Due(Target s) => (s with { Probing = true }, Effects.None);

    public static (Target, Eff) Passed(Target s) =>
        Machine.Fire(Check.Passed)(s with { Probing = false, Failures = 0, Problem = Prelude.None });

    public static Func<Target, (Target, Eff)> Failed(Error error) => s =>
        Machine.Fire(Check.Failed)(s with { Probing = false, Failures = s.Failures + 1, Problem = error.Message });

    /// <summary>A health that is news has held for a while. Each health has its own deadline, so a change begins the wait again.</summary>
    public static Func<Target, (Target, Eff)> Settled(DateTimeOffset now) => s =>
        (s with { Alerted = s.Health, Outbox = new Alert(s.Name, s.Health, s.Problem, now) }, Effects.None);

    public static (Target, Eff) Delivered(Target s) => (s with { Outbox = Prelude.None }, Effects.None);

    private static Fx<Eff> ProbeOf(Uri url) =>
        new Probe(url)
            .Timeout(Patience)
            .Retry(Schedule.TimeSeries(100))
            .Match(_ => Effects.Act<Target>(Passed), error => Effects.Act(Failed(error)));

    private static Sub Delivery(Alert alert) =>
        Subscriptions.Job(alert, alert.Timeout(Patience).Map(_ => Effects.Act<Target>(Delivered)))
            .Retry(Schedule.exponential(500) | Schedule.maxDelay(60_000))
            .Named("Alerting");
}
