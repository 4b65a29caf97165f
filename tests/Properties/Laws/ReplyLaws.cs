using Ferp.StateMachines;

namespace Ferp.Tests.Properties.Laws;

public abstract class ReplyLaws(Mode mode) : InMode(mode)
{
    private static readonly Eff Echo = new Ask(7).Map(Effects.Reply);

    [Fact]
    public async Task The_first_reply_counts_and_its_caller_does_not_wait_for_the_rest()
    {
        var rig = new Rig();

        Assert.Equal("first", await rig.Store.AskAsync<string>(rig.Act(1, Effects.Batch(new Ask(2), Effects.Reply("first"), rig.Act(3, Effects.Reply("second"))))));

        Assert.Equal((2, 1), (rig.Store.State, rig.Pending.Count));
        Assert.Empty(rig.Drain().Faults);
    }

    [Fact]
    public async Task Each_caller_gets_the_reply_that_follows_from_its_own_turn()
    {
        var rig = new Rig();
        var asked = Enumerable.Range(1, 3).Select(id => rig.Store.AskAsync<int>(rig.Act(id, new Ask(id).Map(n => rig.Act(0, Effects.Reply(n)))))).ToArray();

        rig.Run(Effects.Reply(99)).End(2);
        rig.Drain();

        Assert.Equal("1 2 3", string.Join(' ', await Task.WhenAll(asked)));
    }

    [Fact]
    public async Task A_reply_passes_through_every_operator()
    {
        Eff[] ways =
        [
            Echo.Latest(1), Echo.Debounce(1, Rig.Ms(1)), Echo.Throttle(1, Rig.Ms(1)), Echo.Timeout(Rig.Ms(5)), Echo.Retry(Schedule.Once), Effects.Defer(Echo),
            Effects.Sequence(new Ask(1), Echo), Effects.Thunk(() => Echo), Effects.WithNow(_ => Echo), Effects.Race(new Ask(7), new Ask(8)).Map(Effects.Reply),
            Effects.Fail<int>(Error.New("no")).ToFx().Catch(_ => Echo), new Ask(1).Timeout(Rig.Ms(1)).Match(Effects.Reply, _ => Effects.Reply(7)),
        ];

        foreach (var way in ways)
        {
            var rig = new Rig();
            var asked = rig.Store.AskAsync<int>(rig.Act(1, way));
            rig.Advance(1);
            Assert.Empty(rig.Drain().Faults);
            Assert.Equal(7, await asked);
        }
    }

    [Fact]
    public async Task A_caller_whose_work_is_superseded_hears_that_there_is_no_reply()
    {
        var rig = new Rig();
        var (older, newer) = (rig.Store.AskAsync<int>(Echo.Debounce(1, Rig.Ms(1))), rig.Store.AskAsync<int>(Echo.Debounce(1, Rig.Ms(1))));

        Assert.Contains("cancelled work does not", (await Assert.ThrowsAsync<ReplyException>(() => older)).Message);
        rig.Advance(1);
        rig.Drain();
        Assert.Equal(7, await newer);
    }

    [Fact]
    public async Task A_missing_reply_names_the_failure_and_a_throw_is_rethrown()
    {
        var rig = new Rig();
        var asked = rig.Store.AskAsync<int>(rig.Act(1, Echo));
        rig.End(0, fails: true);

        Assert.Equal("7", (await Assert.ThrowsAsync<ReplyException>(() => asked)).InnerException!.Message);
        await Assert.ThrowsAsync<FormatException>(() => rig.Store.AskAsync<int>(Effects.Act<int>(_ => throw new FormatException())));
    }

    [Fact]
    public async Task A_reply_must_fit_the_type_that_was_asked_for()
    {
        var store = new Rig().Store;

        Assert.Null(await store.AskAsync<int?>(Effects.Reply<int?>(null)));
        Assert.Equal("a", await store.AskAsync<object>(Effects.Reply("a")));
        Assert.Contains("is null", (await Assert.ThrowsAsync<ReplyException>(() => store.AskAsync<int>(Effects.Reply<string?>(null)))).Message);
        Assert.Contains("of type Int32, but the caller asked for Int64", (await Assert.ThrowsAsync<ReplyException>(() => store.AskAsync<long>(Effects.Reply(1)))).Message);
        Assert.Throws<ArgumentException>(() => Effects.Reply(new Ask(1)));
    }

    [Fact]
    public async Task A_parent_may_reply_for_a_child_and_a_removed_child_gives_no_reply()
    {
        var child = Child.Optional(Lens<Option<int>, Option<int>>.New(s => s, s => _ => s)).On((string raised) => Effects.Reply(raised));
        var rig = new Rig<Option<int>>(new(Some(0)));

        Assert.Equal("done", await rig.Store.AskAsync<string>(child.Lift(Effects.Act<int>(n => (n + 1, Effects.Raise("done"))))));
        var orphan = rig.Store.AskAsync<int>(child.Lift(Echo));
        rig.Store.Dispatch(_ => (None, Effects.None));
        await Assert.ThrowsAsync<ReplyException>(() => orphan);
    }

    [Fact]
    public async Task A_machines_refusal_is_a_reply_and_no_fault()
    {
        var door = new Machine<int, int, string>("Door", Lens<int, int>.New(n => n, n => _ => n), (machine, app) =>
        {
            machine.Configure(0).Permit("open", 1);
            machine.Configure(1).OnEntry(() => app.Run(Effects.Reply("opened")));
        })
        {
            OnRefused = (refusal, state) => (state, Effects.Reply(refusal)),
        };
        var rig = new Rig();

        Assert.Equal("opened", await rig.Store.AskAsync<object>(Effects.Act(door.Fire("open"))));
        Assert.Equal(new(1, "open", Empty), await rig.Store.AskAsync<Refusal<int, string>>(Effects.Act(door.Fire("open"))));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public async Task Cancelling_ends_only_the_wait_and_a_stop_ends_every_wait()
    {
        var rig = new Rig(options => options.ShutdownGrace = TimeSpan.Zero);
        using var impatient = new CancellationTokenSource();
        var (left, stopped) = (rig.Store.AskAsync<int>(new Ask(1).Map(n => rig.Act(n, Effects.Reply(n))), impatient.Token), rig.Store.AskAsync<int>(Effects.Delay(Rig.Ms(9), Echo)));

        await impatient.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => left);
        await rig.Drain().Store.StopAsync();

        Assert.Equal(1, rig.Store.State);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => stopped);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => rig.Store.AskAsync<int>(Echo));
    }

    [Fact]
    public async Task The_time_of_a_turn_is_read_once_on_the_stores_clock()
    {
        var (rig, calls) = (new Rig(), 0);
        rig.Advance(3);

        var now = await rig.Store.AskAsync<DateTimeOffset>(rig.Act(1, Effects.WithNow<int>(now => ++calls > 0 ? n => (n + 1, Effects.Reply(now)) : Rig.Count)));

        Assert.Equal((rig.Time.GetUtcNow(), 1, 2), (now, calls, rig.Store.State));
        Assert.Equal([0, 2], rig.Store.Storage?.Stored ?? [0, 2]);
    }
}
