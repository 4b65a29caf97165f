namespace Ferp.Tests.Properties.Behaviour;

public class SeveralWatchersTests
{
    private readonly List<string> log = [];

    [Fact]
    public void A_watcher_that_comes_last_is_told_after_the_others_and_follows_effects_among_them()
    {
        var rig = Watched(new Follower(log), new Notes { Began = step => log.Add($"plain {step.Name}") });

        rig.Run(rig.Act(1));

        Assert.Equal(["reached a1", "plain a1", "last a1"], log.Where(line => line.EndsWith("a1", StringComparison.Ordinal)));
    }

    [Fact]
    public void Effects_are_not_followed_unless_a_watcher_asks()
    {
        var rig = Watched(new Bystander(log));

        rig.Run(rig.Act(1));

        Assert.Empty(log);
    }

    [Fact]
    public void Each_watcher_has_a_note_of_its_own()
    {
        StoreWatcher[] all = [new Notes(), new Notes(), new Notes()];
        Watched(all).Store.Dispatch(Rig.Count);
        var step = ((Notes)all[0]).Seen[^1];

        all.Iter((index, watcher) => step[watcher] = index);

        Assert.Equal([0, 1, 2], all.Select(watcher => step[watcher]));
    }

    [Fact]
    public void What_a_watcher_sets_as_one_piece_of_work_ends_is_not_seen_by_another()
    {
        var ambient = new AsyncLocal<string>();
        var rig = Watched(new Notes { Ended = work => ambient.Value = work.Name, Began = _ => log.Add(ambient.Value ?? "none") });

        rig.Run(Effects.Batch(rig.Act(1, rig.Act(2)), rig.Act(3)));

        Assert.Equal(["none"], log.Distinct());
    }

    [Fact]
    public void A_fault_is_told_in_the_context_of_the_step_that_failed()
    {
        var ambient = new AsyncLocal<string>();
        var rig = new Rig(options =>
            (options.Watchers, options.OnFault) = ([new Notes { Began = step => ambient.Value = step.Name }], _ => log.Add(ambient.Value ?? "none")));

        rig.Run(Effects.Batch(rig.Act(1), Effects.Act<int>(_ => throw new IOException(), "Throws")));

        Assert.Equal(["Throws"], log);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_wait_of_a_queued_turn_is_timed_only_for_a_watcher_that_needs_times(bool timed)
    {
        var notes = new Notes(timed);
        var rig = Watched(notes);

        rig.Run(Effects.Thunk(() =>
        {
            rig.Run(rig.Act(1)).Advance(3);
            return Effects.None;
        }));

        Assert.Equal(timed ? Rig.Ms(3) : null, notes.Seen.Single(step => step.Name is "a1").QueueWait);
    }

    private static Rig Watched(params StoreWatcher[] watchers) => new(options => options.Watchers = watchers);

    private class Bystander(List<string> log) : StoreWatcher
    {
        protected List<string> Log => log;

        internal override void OnReached(Eff effect) => log.Add($"reached {Names.Of(effect)}");
    }

    private sealed class Follower(List<string> log) : Bystander(log)
    {
        internal override bool ComesLast => true;

        internal override bool FollowsEffects => true;

        public override void OnBegan(Occurrence occurrence) => Log.Add($"last {occurrence.Name}");
    }
}
