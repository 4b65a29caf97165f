using Uptime;

namespace Ferp.Tests.Exploring.Samples;

[Trait("Category", "Long")]
public class UptimeTests
{
    private static readonly Target Shop = new("shop", new("http://127.0.0.1/shop"), TimeSpan.FromSeconds(5));
    private static readonly Target Dead = Shop with { Url = new("http://127.0.0.1/dead") };
    private static readonly Target Moved = new("shop", new("http://127.0.0.1/moved"), TimeSpan.FromSeconds(1));

    private static readonly Explorer<Watcher> Monitor = Watcher.App.Explore()
        .Send(Gen.Elements(Shop, Dead, Shop with { Every = TimeSpan.FromSeconds(1) }, Moved).Select(target => new Watch(target)))
        .Answer((Probe probe) => probe.Url == Dead.Url ? throw new IOException("Refused.") : unit)
        .MayFail<Probe>()
        .MayFail<Alert>()
        .MayLoseAnswer<Alert>();

    [Fact]
    public void Probes_and_health_keep_their_rules_while_targets_come_and_go()
    {
        var report = Monitor
            .Send(new Forget())
            .Always("down means three failures in a row", s => s.Watched.ForAll(t => (t.Health is Health.Down) == (t.Failures >= Target.FailuresUntilDown)))
            .Always("only a failing target has a problem", s => s.Watched.ForAll(t => t.Problem.IsSome == (t.Health is Health.Degraded or Health.Down)))
            .Always("one probe at a time, and only of what is watched", (s, world) =>
                world.InFlight<Probe>().GroupBy(probe => probe.Url).All(same => same.Count() == 1 && s.Watched.Exists(t => t.Url == same.Key)))
            .Always("only the newest alert is under way", (s, world) => world.InFlight<Alert>().ForAll(alert => s.Watched.Exists(t => t.Outbox == alert)))
            .EveryRequest("an alert tells of a health that is known", (Alert alert, Watcher _) => alert.Health is not Health.Unknown)
            .Check(schedules: 2_000, steps: 40, seed: 1);

        Assert.Empty(report.Transitions.Filter(count => count == 0));
        Assert.NotEmpty(report.Transitions);
    }

    [Fact]
    public void The_webhook_comes_to_know_the_health_of_each_target() => Monitor
        .Eventually("the webhook is up to date", (s, world) => s.Watched.ForAll(t => t.Health == (t.Url == Dead.Url ? Health.Down : Health.Up) && Told(world, t) == t.Health))
        .Check(schedules: 2_000, seed: 1);

    private static Health Told(World world, Target target) =>
        world.Served<Alert>().Filter(alert => alert.Target == target.Name).MaxBy(alert => alert.At)?.Health ?? Health.Up;
}
