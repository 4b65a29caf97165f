namespace Ferp.Tests.Properties.Behaviour;

/// <summary>Replies, deadlines and the outbox, when commits are shared, refused or failed.</summary>
public class NoteCommitTests() : InMode(Mode.Durable)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    [Fact]
    public async Task Turns_that_share_a_commit_keep_their_own_replies_and_a_refused_one_starts_nothing()
    {
        var rig = new Rig();
        rig.Store.Storage!.Refuses = n => n > 100;
        Task<int>[] asked = [];

        rig.Run(Effects.Thunk(() =>
        {
            asked = [Add(1), Add(1000), Add(2)];
            return Effects.None;
        }));

        Assert.Equal((1, 3), (await asked[0], await asked[2]));
        await Assert.ThrowsAsync<OverflowException>(() => asked[1]);
        Assert.Equal([1, 2], rig.Pending.Select(each => each.Id));

        Task<int> Add(int more) => rig.Store.AskAsync<int>(Effects.Act<int>(n => (n + more, Effects.Batch(Effects.Reply(n + more), Effects.Outbox(new Ask(more))))));
    }

    [Fact]
    public async Task A_turn_that_storage_fails_gives_no_reply_and_owes_nothing()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [n > 0 ? Subscriptions.Deadline<int>("a", Day, Rig.Count) : null] });
        rig.Store.Storage!.GoDown();

        await Assert.ThrowsAsync<IOException>(() => rig.Store.AskAsync<int>(Effects.Batch(Effects.Reply(1), Effects.Outbox(new Ask(1)), rig.Act(2))));
        rig.Store.Storage.ComeBack();
        rig.Time.Advance(Day);

        Assert.Equal((0, 0), (rig.Store.State, rig.Pending.Count));
    }

    [Fact]
    public async Task A_late_reply_a_deadline_and_a_retry_wait_out_an_outage()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Deadline<int>("a", TimeSpan.FromSeconds(1), Rig.Count)] });
        var asked = rig.Store.AskAsync<int>(new Ask(1).Map(n => rig.Act(n, Effects.Reply(n))));
        rig.Run(Effects.Outbox(new Ask(2))).End(1, fails: true);
        rig.Store.Storage!.GoDown();

        rig.End(0);
        rig.Time.Advance(Day);
        Assert.Equal((0, 0, false), (rig.Store.State, rig.Pending.Count, asked.IsCompleted));
        rig.Store.Storage.ComeBack();

        Assert.Equal(1, await asked);
        await rig.Store.WaitForAsync(n => n == 2);
        await rig.Store.RunAsync(Effects.None);
        Assert.Equal(2, Assert.Single(rig.Pending).Id);
        Assert.Null(rig.Store.Loop.Commits!.Deadlines.NextDue);
    }

    [Fact]
    public async Task A_failed_commit_moves_no_deadline()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [n == 5 ? null : Subscriptions.Deadline<int>("a", 2 * Day, Rig.Count)] });
        rig.Time.Advance(Day);
        rig.Store.Storage!.GoDown();
        await Assert.ThrowsAsync<IOException>(() => rig.Store.DispatchAsync(_ => (5, Effects.None)).AsTask());
        rig.Store.Storage.ComeBack();

        await rig.Store.DispatchAsync(_ => (10, Effects.None));
        rig.Time.Advance(Day);

        Assert.Equal(11, rig.Store.State);
    }

    [Fact]
    public void A_deadline_whose_second_step_throws_changes_nothing_and_is_still_due()
    {
        var broken = Effects.Act<int>(n => (n + 1, Effects.Act<int>(_ => throw new FormatException())));
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Deadline("a", Day, broken)] });

        rig.Time.Advance(Day);

        Assert.Equal((0, rig.Time.GetUtcNow()), (rig.Store.State, rig.Store.Loop.Commits!.Deadlines.NextDue));
        Assert.IsType<FormatException>(Assert.Single(rig.Faults).Exception);
    }
}
