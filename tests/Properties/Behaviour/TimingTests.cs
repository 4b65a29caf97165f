namespace Ferp.Tests.Properties.Behaviour;

/// <summary>The times and causes that watchers are told.</summary>
public class TimingTests
{
    [Theory]
    [InlineData("timed", true)]
    [InlineData("untimed", false)]
    [InlineData("untimed timed", true)]
    [InlineData("untimed untimed", false)]
    [InlineData("untimed off", false)]
    public void A_step_is_timed_only_for_a_watcher_that_asks_and_a_wait_always(string sorts, bool timed)
    {
        Notes[] watchers = [.. sorts.Split(' ').Select(sort => new Notes(timed: sort != "untimed", enabled: sort != "off"))];
        var rig = new Rig(options => options.Watchers = watchers);
        var start = rig.Time.GetTimestamp();

        rig.Store.Dispatch(n =>
        {
            rig.Advance(3);
            return (n, new Ask(1));
        });

        var (step, wait) = (watchers[0].Seen[1], watchers[0].Seen[2]);
        Assert.Equal(timed ? (start, start, rig.Time.GetTimestamp()) : ((long?)null, 0L, 0L), (step.Timing?.QueuedAt, step.BeganAt, step.EndedAt));
        Assert.Equal((timed, true, rig.Time.GetTimestamp()), (step.Duration is not null, wait.Timing?.BeganAt is not null, wait.BeganAt));
    }

    [Fact]
    public void A_wait_ends_when_its_answer_came_and_not_when_the_store_got_to_it()
    {
        var watcher = new Notes();
        var rig = new Rig(options => options.Watchers = [watcher]).Run(new Ask(1));
        var answered = rig.Time.GetTimestamp();

        rig.Run(Effects.Thunk(() =>
        {
            rig.End(0);
            rig.Advance(5);
            return Effects.None;
        }));

        Assert.Equal(answered, watcher.Seen[1].EndedAt);
    }

    [Fact]
    public void A_fault_is_told_with_the_step_that_threw_and_not_its_cause()
    {
        var watcher = new Notes();
        var rig = new Rig(options => options.Watchers = [watcher]);

        rig.Run(rig.Act(1, Effects.Act<int>(_ => throw new IOException(), "Throws")));

        Assert.Equal("Throws", Assert.Single(watcher.FaultedIn)!.Name);
    }

    [Fact]
    public void What_follows_a_sequences_member_is_caused_by_the_last_of_that_member_to_end()
    {
        var watcher = new Notes();
        var rig = new Rig(options => options.Watchers = [watcher]);

        rig.Run(rig.Act(1, Effects.Sequence(new Ask(1), rig.Act(2)))).Drain();

        Assert.Equal(("Ask", watcher.Seen[2].Id), (watcher.Seen[2].Name, watcher.Seen[3].CauseId));
    }
}
