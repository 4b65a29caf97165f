namespace Ferp.Tests.Properties.Laws;

public abstract class OutboxLaws(Mode mode) : InMode(mode)
{
    private readonly List<OutboxDelivery?> tries = [];

    [Fact]
    public void A_request_is_tried_again_under_one_id_and_then_parked_with_a_fault()
    {
        var rig = Start().Owing(new Mail(1));

        for (var i = 0; i < 3; i++)
        {
            rig.End(0, fails: true);
            Assert.Empty(rig.Pending);
            rig.Advance(2);
        }

        Assert.Equal([1, 2, 3], tries.Select(each => each!.Try));
        Assert.Single(tries.DistinctBy(each => each!.Id));
        Assert.Equal("The request 'Mail' was given up on after try 3. 1", Assert.Single(rig.Faults).Exception.Message);
        Assert.True(rig.IsIdle);
    }

    [Fact]
    public void Each_request_has_its_own_id_which_nothing_else_sees()
    {
        var rig = Start();

        rig.Store.Dispatch(s => (s, Effects.Batch(Effects.Outbox(new Mail(1)), new Mail(2), Effects.Outbox(new Mail(9, Reports: true)))));
        rig.End(2);

        Assert.Equal([false, true, false, true], tries.Select(each => each is null));
        Assert.NotEqual(tries[0]!.Id, tries[2]!.Id);
        Assert.Null(OutboxDelivery.Current);
    }

    [Fact]
    public void Its_answer_or_its_last_failure_comes_back_as_a_message()
    {
        var rig = Start(options => options.Outbox = new() { Retry = Schedule.Never }).Owing(new Mail(1, Reports: true)).Owing(new Mail(2, Reports: true));

        rig.End(0);
        rig.End(0, fails: true);

        Assert.Equal("sent 1;failed 2;", rig.Store.State);
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void A_try_that_takes_too_long_is_cancelled_and_counts_as_failed()
    {
        var rig = Start().Owing(new Mail(1));

        rig.Advance(12);

        Assert.Equal([true, false], rig.Pending.Select(each => each.Cancel.IsCancellationRequested));
    }

    [Fact]
    public async Task Nothing_cancels_it_and_nothing_waits_for_it()
    {
        var (rig, owed) = (Start(), Effects.Outbox(new Mail(1)));

        await rig.Store.SettleAsync(Effects.Batch(owed.Latest(1), owed.Latest(1), Effects.Cancel(1), owed.Timeout(Rig.Ms(1)), Effects.Sequence(owed, owed.Retry(Schedule.Once))));
        rig.Advance(2);

        Assert.Equal([false, false, false, false, false], rig.Pending.Select(each => each.Cancel.IsCancellationRequested));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void It_outlives_its_child_and_reports_to_the_app()
    {
        var child = Child.Optional(Lens<string, Option<string>>.New(s => s == "" ? Some(s) : None, _ => s => s));
        var rig = Start();

        rig.Store.Run(child.Lift(Effects.Outbox(new Mail(1, Reports: true))));
        rig.Store.Dispatch(_ => ("gone;", Effects.None));
        rig.End(0);

        Assert.Equal("gone;sent 1;", rig.Store.State);
    }

    [Fact]
    public void One_that_finds_no_room_among_the_effects_in_flight_is_tried_again()
    {
        var rig = Start(options => options.MaxEffectsInFlight = 2);
        rig.Store.Run(Effects.Batch(new Ask(8), new Ask(9)));

        rig.Owing(new Mail(1)).End(0);
        rig.End(0);
        rig.Advance(2);

        Assert.Equal(2, Assert.Single(tries)!.Try);
        Assert.Empty(rig.Faults);
    }

    private Rig<string> Start(Action<StoreOptions>? configure = null)
    {
        Rig<string> rig = null!;
        return rig = new(new App<string, string>("", (news, s) => ($"{s}{news};", news == "sent 9" ? new Mail(3) : Effects.None)), options =>
        {
            options.Outbox = new() { Retry = Schedule.spaced(2) | Schedule.recurs(2), Timeout = Rig.Ms(10) };
            options.Runners = options.Runners.With<Mail, int>((mail, cancel) =>
            {
                tries.Add(OutboxDelivery.Current);
                return new(rig.Pend(mail.Id, cancel));
            });
            configure?.Invoke(options);
        });
    }
}

file sealed record Mail(int Id, bool Reports = false) : Request<int>, IReportsBack<int>
{
    public object? Answered(int result) => Reports ? $"sent {result}" : null;

    public object? Failed(Error failure) => Reports ? $"failed {failure.Message}" : null;
}

file static class Posting
{
    public static Rig<string> Owing(this Rig<string> rig, Mail mail)
    {
        rig.Store.Dispatch(s => (s, Effects.Outbox(mail)));
        return rig;
    }
}
