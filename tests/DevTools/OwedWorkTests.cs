using Ferp.Functional;
using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.DevTools;

public sealed class OwedWorkTests
{
    private static readonly Charge Charge = new(5, Shop.CardNumber);

    [Fact]
    public void Replies_the_outbox_and_deadlines_are_shown_without_their_secrets()
    {
        object[] values =
        [
            Effects.Reply(new Card(Shop.CardNumber)), Effects.Outbox(Charge), new OutboxEffect(new TellRequest("wallet", "ann", new Card(Shop.CardNumber))),
            Effects.WithNow(Stamp), Subscriptions.Deadline("due", TimeSpan.FromDays(90), Charge), Subscriptions.Deadline("due", DateTimeOffset.UnixEpoch, Charge).WithKey(1),
        ];

        Assert.Equal(
            "Array(Reply(Card(Number: ***)), Outbox(Charge(Amount: 5, Card: ***)), Tell(kind: 'wallet', key: 'ann', message: Card(Number: ***)), WithNow(Stamp), " +
            "Deadline(name: 'due', after: 90.00:00:00), Deadline(name: 'due', at: 1970-01-01T00:00:00.0000000+00:00, key: 1))",
            Recorded.StateOf(values).Show());

        static Eff Stamp(DateTimeOffset now) => Effects.None;
    }

    [Fact]
    public void Each_try_is_recorded_and_so_is_the_wait_between_them()
    {
        var (recorder, time) = (new Recorder(), new FakeTimeProvider());
        var runners = EffectRunners.Default.With<Charge, string>((charge, _) => OutboxDelivery.Current!.Try == 1 ? throw new IOException($"{charge.Card} is busy.") : new("ok"));
        recorder.Start(new App<int>(0, Effects.Outbox(Charge)), new() { Runners = runners, TimeProvider = time, OnWarning = _ => { } });

        time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(["Charge", "Charge"], recorder.Store().Entries("request").Select(entry => entry.Word("name")));
        Assert.Contains("Retry(time: 00:00:01, then: Outbox(Charge(Amount: 5, Card: ***)))", recorder.Store().Entries("delay").Select(entry => entry["input"].Show()));
        Assert.DoesNotContain(Shop.CardNumber, recorder.Text());
    }

    private sealed record Card([property: Sensitive] string Number);
}
