namespace Ferp.Tests.Properties.Behaviour;

public class WholeTurnTests() : InMode(Mode.Durable)
{
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n)).On<string>(text => text is "bad" ? throw new IOException(text) : Add(100));
    private static readonly Eff Throws = Effects.Act<int>(_ => throw new IOException("bad"), "Throws");

    [Fact]
    public void Steps_that_are_joined_share_one_commit_and_each_function_is_called_once()
    {
        var (rig, calls) = (new Rig(), 0);

        rig.Run(Effects.Batch(
            Add(1, Whole.Lift(Effects.Raise("up"))),
            new Ask(1),
            Effects.Pure(10).Map(n => Add(n + (0 * calls++))),
            Effects.Pure(Enumerable.Range(0, 1).Select(_ => Add(1000 + (0 * calls++)))),
            Effects.Pure(0).Map<int, Eff>(_ => throw new IOException($"{++calls}"))));

        Assert.Equal([0, 1111], rig.Store.Storage!.Stored);
        Assert.Equal(["start 1", "fault 3"], rig.Trace);
        Assert.Equal((1111, 3), (rig.Store.State, calls));
    }

    [Theory]
    [InlineData("a sender", new[] { 0 }, new[] { "Commit First" })]
    [InlineData("a result", new[] { 0, 5 }, new[] { "Commit First", "Commit Second" })]
    public void A_refused_turn_takes_none_of_its_steps_and_only_a_results_other_effects_go_on(string from, int[] stored, string[] faults)
    {
        var rig = new Rig();
        rig.Store.Storage!.Refuses = n => n > 100;
        var turn = Effects.Batch(
            new Ask(2).Throttle(0, Rig.Ms(9)), Effects.Act<int>(n => (n + 1, new Ask(1)), "First"), Effects.Act<int>(n => (n + 100, Effects.None), "Second"), Effects.Thunk(() => Add(5)));

        rig.Run(from is "a sender" ? turn : Effects.Defer(turn)).Run(new Ask(3).Throttle(0, Rig.Ms(9)));

        Assert.Equal(stored, rig.Store.Storage.Stored);
        Assert.Equal(faults, rig.Faults.Select(fault => $"{fault.Kind} {fault.Name}"));
        Assert.Equal(from is "a sender" ? 3 : 2, Assert.Single(rig.Pending).Id);
    }

    [Fact]
    public void A_refused_result_can_be_caught_and_is_never_retried()
    {
        var rig = new Rig();
        rig.Store.Storage!.Refuses = n => n > 100;

        rig.Run(((Eff)new Ask(1).Map(_ => Add(1, Add(100)))).Catch(_ => Effects.Fail<int>("wrapped")).Retry(Schedule.Forever).Catch(_ => Add(7))).End(0);

        Assert.Equal([0, 7], rig.Store.Storage.Stored);
        Assert.Equal(["start 1"], rig.Trace);
    }

    [Theory]
    [InlineData("as it is")]
    [InlineData("wrapped")]
    [InlineData("raised")]
    [InlineData("at its end")]
    public void A_job_whose_result_is_refused_stops_and_is_stuck_until_it_is_unlisted(string how)
    {
        var job = how switch
        {
            "wrapped" => Subscriptions.Job("pay", ((Eff)new Ask(1).Map(_ => Add(100))).Catch(error => Effects.Fail<int>(error.Message))),
            "raised" => Subscriptions.Job("pay", Whole.Lift(new Ask(1).Map(_ => Effects.Raise("up")))),
            "at its end" => Subscriptions.Job("pay", new Ask(1)).OnEnd(Add(100)),
            _ => Subscriptions.Job("pay", new Ask(1).Map(_ => Add(100))),
        };
        var rig = new Rig(options => options.Findings = new(), new(0)
        {
            Subscribe = n => [n == 1 ? job.Retry(Schedule.spaced(1)) : null],
        });
        rig.Store.Storage!.Refuses = n => n > 100;

        rig.Run(Add(1)).End(0);
        rig.Advance(5);

        Assert.Equal(["start 1", "fault unstorable"], rig.Trace);
        Assert.Equal("The job 'Job' [pay] has stopped, because its result cannot be stored. unstorable", Assert.Single(rig.Store.Loop.Options.Findings!.Stuck).Value.Error);
        Assert.Empty(rig.Run(Add(1)).Store.Loop.Options.Findings!.Stuck);
    }

    [Theory]
    [InlineData("Throws")]
    [InlineData("Throws", true)]
    [InlineData("String", true)]
    [InlineData("Bad")]
    [InlineData("String")]
    [InlineData("Lift")]
    [InlineData("MaxStepsPerTurn")]
    public async Task A_throw_anywhere_in_a_message_undoes_it_and_its_sender_hears(string thrower, bool isCaught = false)
    {
        var rig = new Rig(options => options.MaxStepsPerTurn = 2);
        var second = thrower switch
        {
            "Throws" => Throws,
            "String" => Whole.Lift(Effects.Raise("bad")),
            "Bad" => Effects.Pure(0).Map(Bad),
            "Lift" => Child.Of(Lens<string, int>.New(_ => 0, _ => text => text)).Lift(Add(1)),
            _ => Add(1, Add(1)),
        };
        var (before, message, after) = (new Message(Add(10)), new Message(Add(1, Effects.Batch(new Ask(1), isCaught ? second.Timeout(Rig.Ms(1)).Catch(_ => Add(7)) : second))), new Message(Add(20)));
        Task<int>[] sent = [];

        rig.Run(Effects.Thunk(() =>
        {
            sent = [.. new[] { before, message, after }.Select(turn => turn.SendAsync<int>(rig.Store.Loop, default).AsTask())];
            return Effects.None;
        }));

        Assert.Same(await Assert.ThrowsAnyAsync<Exception>(() => sent[1].Soon()), Assert.Single(rig.Faults).Exception);
        Assert.Equal((thrower, 10, 30), (rig.Faults[0].Name, await sent[0].Soon(), await sent[2].Soon()));
        Assert.Equal([0, 10, 30], rig.Store.Storage!.Stored);
        Assert.Equal((false, true, 0), (before.WasDiscarded, message.WasDiscarded, rig.Pending.Count));
    }

    [Fact]
    public async Task A_failed_effect_does_not_undo_a_message()
    {
        var rig = new Rig();

        var state = await new Message(Add(1, Effects.Batch(Add(10), Effects.Fail<int>("no")))).SendAsync<int>(rig.Store.Loop, default).Soon();

        Assert.Equal((11, "Fail"), (state, Assert.Single(rig.Faults).Name));
    }

    [Fact]
    [Large]
    public async Task Past_its_limit_a_turn_is_stored_in_parts_and_a_message_is_refused()
    {
        var rig = new Rig();

        rig.Run(Effects.Batch(Enumerable.Repeat(Add(1), 100_001)));
        var sent = new Message(Effects.Batch(Enumerable.Repeat(Add(1), 100_001))).SendAsync<int>(rig.Store.Loop, default);

        Assert.Contains("more than 100000 steps", (await Assert.ThrowsAnyAsync<InvalidOperationException>(() => sent.Soon())).Message);
        Assert.Equal([0, 100_000, 100_001], rig.Store.Storage!.Stored);
    }

    [Fact]
    public void A_step_that_its_own_turn_silences_is_not_stored()
    {
        var kids = Child.Keyed(Lens<Map<int, int>, Map<int, int>>.New(map => map, map => _ => map)).On<string>((key, _) => map => (map.Remove(key).Add(9, 0), Effects.None));
        var parent = new Rig<Map<int, int>>(new(Map((0, 0))));
        var job = new Rig(app: new(0) { Subscribe = n => [Subscriptions.Job(1, Effects.None), n == 0 ? Subscriptions.Job(0, new Ask(0).Map(_ => Effects.Batch(Add(1), Add(10)))) : null] });
        var keyed = new Rig().Run(new Ask(0).Map(_ => Effects.Batch(Add(1, Effects.Cancel("k")), Add(10))).Cancellable("k"));
        parent.Store.Run(kids[0].Lift(new Ask(0).Map(_ => Effects.Batch(Effects.Raise("remove"), Effects.Raise("again")))));

        job.End(0);
        keyed.End(0);
        parent.End(0);

        Assert.Equal([0, 1], job.Store.Storage!.Stored);
        Assert.Equal([0, 1], keyed.Store.Storage!.Stored);
        Assert.Equal([Map((0, 0)), Map((9, 0))], parent.Store.Storage!.Stored);
        Assert.Empty(parent.Faults);
    }

    [Fact]
    public void A_steps_time_includes_its_commit()
    {
        var notes = new Notes(timed: false);
        var rig = new Rig(options => options.Watchers = [notes]);
        rig.Store.Storage!.Refuses = _ =>
        {
            rig.Advance(5);
            return false;
        };

        rig.Run(Add(1, Add(1)));

        Assert.Equal([Rig.Ms(5), null], notes.Seen.Skip(1).Select(step => step.Duration));
    }

    private static Eff Bad(int _) => throw new IOException("bad");

    private static Eff Add(int amount, Eff? then = null) => Effects.Act<int>(n => (n + amount, then ?? Effects.None));

    private sealed class Message(Eff effect) : DispatchTurn(effect)
    {
        public bool WasDiscarded { get; private set; }

        public override bool IsAllOrNothing => true;

        public override void Discarded() => WasDiscarded = true;
    }
}
