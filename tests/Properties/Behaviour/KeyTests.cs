namespace Ferp.Tests.Properties.Behaviour;

public class KeyTests
{
    [Theory]
    [InlineData("two keys")]
    [InlineData("three keys")]
    [InlineData("work after the next round")]
    [InlineData("work that outlasts its round")]
    public void A_loop_under_its_own_keys_stays_small_and_can_be_cancelled_by_any(string form)
    {
        var rig = new Rig();
        rig.Run(Poll());

        for (var round = 0; round < 50; round++)
        {
            rig.End(rig.Pending.FindIndex(work => work.Id == 0));
            if (rig.Pending.Count > 4)
            {
                rig.End(0);
            }
        }

        Assert.InRange(rig.Store.Loop.Root.Descendants().Count, 2, 14);
        Assert.DoesNotContain(rig.Pending, work => work.Cancel.IsCancellationRequested);
        rig.Run(Effects.Cancel("screen"));
        Assert.All(rig.Pending, work => Assert.True(work.Cancel.IsCancellationRequested));
        Assert.Empty(rig.Store.Loop.Root.Descendants());

        Eff Poll() => form switch
        {
            "two keys" => Next(Poll).Latest("poll").Cancellable("screen"),
            "three keys" => Next(Poll).Cancellable("screen").Latest("poll").Cancellable("app"),
            "work after the next round" => Next(() => Effects.Batch(Poll(), Effects.Act<int>(Rig.Count))).Latest("screen"),
            _ => Effects.Batch(new Ask(1), Next(Poll)).Latest("poll").Cancellable("screen"),
        };

        static Eff Next(Func<Eff> then) => new Ask(0).Map(_ => then());
    }

    [Fact]
    public void The_latest_wins_even_inside_work_under_the_same_key()
    {
        var rig = new Rig().Run(Effects.Batch(new Ask(1).Latest("k"), new Ask(2).Latest("k")).Cancellable("k"));

        Assert.Equal([true, false], rig.Pending.Select(work => work.Cancel.IsCancellationRequested));
    }

    [Fact]
    public void A_key_directly_inside_itself_is_one_scope_and_inside_another_is_two()
    {
        var same = new Rig().Run(new Ask(1).Latest("k").Cancellable("k"));
        var different = new Rig().Run(new Ask(1).Latest("inner").Cancellable("outer"));

        Assert.Equal((2, 3), (same.Store.Loop.Root.Descendants().Count, different.Store.Loop.Root.Descendants().Count));
        Assert.True(different.Run(Effects.Cancel("inner")).IsIdle);
    }

    [Fact]
    public void A_key_that_begins_to_throw_is_still_forgotten()
    {
        var key = new Fragile();
        var rig = new Rig();
        rig.Run(new Ask(1).Map(_ => rig.Act(1)).Cancellable(key));
        key.IsBroken = true;

        rig.Drain().Run(rig.Act(2));

        Assert.Equal(["start 1", "act 1", "act 2"], rig.Trace);
    }

    private sealed class Fragile
    {
        public bool IsBroken { get; set; }

        public override int GetHashCode() => IsBroken ? throw new InvalidOperationException() : 0;

        public override bool Equals(object? obj) => IsBroken ? throw new InvalidOperationException() : obj == this;
    }
}
