namespace Ferp.Tests.Exploring.Stores;

public class RestartTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private static readonly App<string, string> Parcel = new("new", (next, _) => (next, next == "sent" ? Effects.Batch(new Track(), Effects.Outbox(new Notify("sent"))) : Effects.None))
    {
        Subscribe = s => s == "sent" ? [Subscriptions.Deadline("late", 3 * Hour, Effects.Send("late")), Subscriptions.After(2 * Hour, Effects.Send("chased"))] : [],
    };

    [Fact]
    public void A_restart_keeps_the_state_the_outbox_and_deadlines_and_loses_the_rest()
    {
        Parcel.Test(store =>
        {
            store.Send("sent", _ => "sent");
            store.ExpectRequests(new Track(), new Notify("sent"));

            store.Restart(after: TimeSpan.FromHours(2));
            store.ExpectRequests(new Notify("sent"));
            store.Answer(new Notify("sent"));

            store.Advance(TimeSpan.FromHours(1));
            store.Receive("late", _ => "late");
        },
        new TestStoreOptions().Persist<string>());
    }

    [Fact]
    public void Resume_runs_and_an_overdue_deadline_fires_at_the_start() => Parcel.Test(
        store =>
        {
            store.Exhaustive = false;
            store.Send("sent");
            store.Restart(after: 9 * Hour);
            store.Receive("resume");
            store.Receive("late", _ => "late");
            Assert.Single(store.InFlight<Track>());
        },
        new TestStoreOptions().Persist<string>(options => options.Resume = s => (s, new Track())));

    [Fact]
    public void Misuse_is_named()
    {
        Assert.EndsWith("new TestStoreOptions().Persist<String>().", Assert.Throws<InvalidOperationException>(() => Parcel.Test(store => store.Restart())).Message);
        Assert.Contains("Call Persist<String>()", Assert.Throws<ArgumentException>(() => Parcel.Test(_ => { }, new TestStoreOptions().Persist<int>())).Message);
    }

    public sealed record Track : Request<Unit>;

    public sealed record Notify(string News) : Request<Unit>;
}
