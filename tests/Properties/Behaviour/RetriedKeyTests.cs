namespace Ferp.Tests.Properties.Behaviour;

public class RetriedKeyTests
{
    private static readonly Schedule Thrice = Schedule.spaced(2) | Schedule.recurs(3);
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

    private readonly Rig rig = new();

    [Theory]
    [InlineData("directly")]
    [InlineData("through a timeout")]
    [InlineData("through a lift")]
    [InlineData("twice")]
    [InlineData("in a sequence")]
    [InlineData("under two keys")]
    public void A_newer_effect_under_the_key_ends_a_retry_that_is_waiting(string around)
    {
        Eff Find(int id) => new Ask(id).Map(_ => rig.Act(id)).Latest("find").Apply(keyed => around switch
        {
            "through a timeout" => keyed.Timeout(Rig.Ms(50)),
            "through a lift" => Whole.Lift(keyed),
            "in a sequence" => Effects.Sequence(Effects.Cancel("find"), keyed),
            "under two keys" => keyed.Cancellable("page"),
            "twice" => keyed.Retry(Thrice),
            _ => keyed,
        }).Retry(Thrice);

        rig.Run(Find(1)).End(0, fails: true);
        rig.Run(Find(2)).End(0);

        Assert.True(rig.IsIdle);
        Assert.Equal(["start 1", "start 2", "act 2"], rig.Trace);
        Assert.Empty(rig.Store.Loop.Root.Descendants());
    }

    [Fact]
    public void The_rest_of_a_batch_is_tried_again_on_time_without_the_part_that_lost_its_key()
    {
        rig.Run(Effects.Batch(new Ask(1).Latest("k"), new Ask(2)).Retry(Thrice)).End(1, fails: true);
        rig.End(0);

        rig.Run(Effects.Cancel("k")).Advance(1);
        Assert.Empty(rig.Pending);
        rig.Advance(1);
        rig.End(0, fails: true);
        rig.Advance(2);

        Assert.Equal(["start 1", "start 2", "start 2", "start 2"], rig.Trace);
    }

    [Fact]
    public void A_batch_that_has_lost_a_key_no_longer_cancels_it()
    {
        Eff Find(int id) => Effects.Batch(Effects.Cancel("k"), new Ask(id).Map(_ => rig.Act(id)).Cancellable("k")).Retry(Thrice);

        rig.Run(Find(1)).End(0, fails: true);
        rig.Run(Find(2)).Advance(2);

        Assert.Equal(["start 1", "start 2", "act 2"], rig.Drain().Trace);
    }

    [Fact]
    public void A_sequence_that_has_lost_its_key_does_not_start_over()
    {
        Eff Find(int id) => Effects.Sequence(rig.Act(id), new Ask(id).Latest("k")).Retry(Thrice);

        rig.Run(Find(1)).End(0, fails: true);
        rig.Run(Find(2)).Advance(5);

        Assert.Equal(["act 1", "start 1", "act 2", "start 2"], rig.Trace);
    }

    [Fact]
    public void A_throttle_lets_each_try_through_and_still_drops_other_effects()
    {
        Eff Save(int id) => Effects.Batch(new Ask(id).Throttle("k", Rig.Ms(100)), new Ask(9).Throttle("k", Rig.Ms(100))).Retry(Thrice);

        rig.Run(Save(1)).End(0, fails: true);
        rig.Run(Save(2)).Advance(2);

        Assert.Equal(["start 1", "start 1"], rig.Trace);
    }

    [Fact]
    public void An_effect_that_cancels_its_own_key_has_not_lost_it()
    {
        rig.Run(Effects.Sequence(new Ask(1).Cancellable("k"), Effects.Cancel("k"), new Ask(2)).Retry(Thrice)).End(0);
        rig.End(0, fails: true);
        rig.Advance(2);

        Assert.Equal(["start 1", "start 2", "start 1"], rig.Trace);
    }

    [Fact]
    public void What_follows_a_retry_holds_none_of_its_keys()
    {
        rig.Run(new Ask(1).Latest("k").ToFx().Retry(Thrice).Map(_ => new Ask(2).Latest("k"))).Drain();

        Assert.Equal(["start 1", "start 2"], rig.Trace);
        Assert.Empty(rig.Store.Loop.Root.Descendants());
    }
}
