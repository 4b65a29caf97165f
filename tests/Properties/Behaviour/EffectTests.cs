namespace Ferp.Tests.Properties.Behaviour;

public class EffectTests
{
    private readonly Rig rig = new();

    [Fact]
    public void Each_form_of_Defer_runs_its_result_or_its_error_effect()
    {
        var failure = new IOException("lost");
        Eff Caught(Error error) => rig.Act(error.ToException() == failure ? 9 : -1);

        rig.Run(Effects.Batch(
            Effects.Defer(_ => Task.FromResult(rig.Act(1))),
            Effects.Defer(() => Task.FromResult(rig.Act(2))),
            Effects.Defer(Task.FromResult(rig.Act(3))),
            Effects.Defer((resolve, reject) =>
            {
                resolve(rig.Act(4));
                resolve(rig.Act(-1));
                reject(failure);
            }),
            Effects.Defer((CancellationToken _) => throw failure, Caught),
            Effects.Defer(Task.FromException<Eff>(failure), Caught),
            Effects.Defer((_, reject) => reject(failure), Caught),
            rig.Act(0)));

        Assert.Equal(["act 0", "act 1", "act 2", "act 3", "act 4", "act 9", "act 9", "act 9"], rig.Trace);
    }

    [Fact]
    public void Deferred_work_that_goes_wrong_by_itself_is_a_fault()
    {
        rig.Run(Effects.Batch(
            Effects.Defer(Task.FromCanceled<Eff>(new(true))),
            Effects.Defer(() => null!, name: "Lazy"),
            Effects.Defer((_, reject) => reject(null!)),
            Effects.Defer(Task.FromException<Eff>(new IOException()), _ => null!, "Quiet"),
            Effects.Call(_ => Task.WhenAll(Task.FromException<int>(new IOException("a")), Task.FromException<int>(new IOException("b"))))));

        Assert.Collection(
            rig.Faults.Select(fault => fault.Exception),
            cancelled => Assert.IsType<TaskCanceledException>(cancelled),
            lazy => Assert.Contains("'Lazy' gave a null task", lazy.Message),
            rejected => Assert.Contains("rejected with no exception", rejected.Message),
            quiet => Assert.Contains("error handler of 'Quiet' gave a null effect", quiet.Message),
            both => Assert.Equal(2, Assert.IsType<AggregateException>(both).InnerExceptions.Count));
    }

    [Fact]
    public void A_runners_Error_keeps_its_code_and_a_throwing_function_can_be_caught()
    {
        var rig = new Rig(options => options.Runners = options.Runners.With<Ask, int>((ask, _) => throw Error.New(ask.Id, "gone").ToException()));

        rig.Run(new Ask(404).Catch(error => Effects.Pure(error.Code)).Map(code => rig.Act(code)));
        rig.Run(Effects.Pure(0).Map(zero => 1 / zero).Match(_ => rig.Act(-1), error => rig.Act(error.Is<DivideByZeroException>() ? 1 : -1)));
        rig.Run(Effects.Batch(new Ask(2), rig.Act(3)).Catch(error => rig.Act(error.Code)));
        rig.Run(rig.Act(4).Catch(_ => rig.Act(-1)));

        Assert.Equal(["act 404", "act 1", "act 3", "act 2", "act 4"], rig.Trace);
    }

    [Fact]
    public void Effects_inside_a_result_are_run()
    {
        Fx<Eff> Yielding(int id) => Effects.Pure(rig.Act(id));

        rig.Run(Effects.All([Yielding(1), Yielding(2)])).Run(Effects.All(Yielding(3), Yielding(4))).Run(Yielding(5).ToFin());

        Assert.Equal(["act 1", "act 2", "act 3", "act 4", "act 5"], rig.Trace);
    }

    [Fact]
    public async Task The_built_in_requests_give_the_time_a_number_and_an_id_and_can_be_replaced()
    {
        var answers = new List<(DateTimeOffset Now, int Roll, Guid Id)>();
        var ask = from now in Effects.Now from roll in Effects.Random(1, 3) from id in Effects.NewId select fun(() => answers.Add((now, roll, id)))();

        await rig.Store.SettleAsync(Effects.Batch(Enumerable.Repeat(ask, 100))).Soon();

        Assert.All(answers, answer => Assert.Equal(rig.Time.GetUtcNow(), answer.Now));
        Assert.Equal([1, 2], answers.Select(answer => answer.Roll).Distinct().Order());
        Assert.Equal(100, answers.DistinctBy(answer => answer.Id).Count());
        new Rig(options => options.Runners = options.Runners.With<RandomRequest, int>((range, _) => new(range.Max))).Run(ask);
        Assert.Equal(3, answers[^1].Roll);
    }

    [Fact]
    public void LanguageExt_effects_are_lifted_and_run_each_time()
    {
        var runs = 0;
        var both = from a in Eff(() => ++runs).ToFx() from b in Aff(() => new ValueTask<int>(++runs)).ToFx() select rig.Act((a * 10) + b);

        rig.Run(both).Run(both).Run(FailEff<int>(Error.New("sync")).ToFx()).Run(FailAff<int>(Error.New("async")).ToFx("Load"));

        Assert.Equal(["act 12", "act 34", "fault sync", "fault async"], rig.Trace);
        Assert.Equal(["Eff", "Load"], rig.Faults.Select(fault => fault.Name));
    }

    [Fact]
    public void A_runner_for_a_base_type_serves_the_types_derived_from_it()
    {
        var rig = new Rig(options => options.Runners = options.Runners.With<Query, int>((query, _) => new(query.Timeout)));

        Assert.Equal(["act 5"], rig.Run(new Search("tea", 5).Map(n => rig.Act(n))).Trace);
    }

    [Fact]
    public void Requests_lists_only_those_that_start_at_once()
    {
        var child = Child.Of(Lens<int, int>.New(n => n, n => _ => n));
        var effect = Effects.Batch(
            new Ask(1).Bind(_ => new Ask(-1)).Timeout(Rig.Ms(1)).Retry(Schedule.Once).Latest("k"),
            Effects.Sequence(new Ask(2).Named("two"), new Ask(-1)).ToFx(),
            Effects.All([new Ask(3), new Ask(-1)], maxConcurrency: 1),
            child.Lift(Effects.Race(new Ask(4), new Ask(5)).Throttle("k", Rig.Ms(1))),
            Effects.Defer(new Ask(-1)),
            Effects.Sequence());

        Assert.Equal(Enumerable.Range(1, 5).Select(id => new Ask(id)), effect.Requests().AsEnumerable());
        Assert.NotEqual(Effects.Batch(new Ask(1)), Effects.Batch(new Ask(2)));
        Assert.NotEqual<Eff>(Effects.Now, Effects.NewId);
    }

    [Fact]
    public void A_batch_keeps_its_own_copy_of_an_array()
    {
        Eff[] members = [rig.Act(1)];
        var batch = Effects.Batch(members);
        members[0] = rig.Act(-1);

        Assert.Equal(["act 1"], rig.Run(batch).Trace);
    }

    [Theory]
    [InlineData("acts")]
    [InlineData("batches")]
    [InlineData("thunks")]
    [InlineData("left binds")]
    [InlineData("right binds")]
    [Large]
    public void A_million_of_anything_needs_constant_stack(string what)
    {
        const int Million = 1_000_000;
        var range = Enumerable.Range(0, Million);
        var done = (int n) => Effects.Act<int>(_ => (n, Effects.None));
        static (int, Eff) Chain(int n) => (n + 1, n + 1 < Million ? Effects.Act<int>(Chain) : Effects.None);
        static Fx<int> Loop(int n) => Effects.Pure(n).Bind(m => m < Million ? Loop(m + 1).Map(result => result) : Effects.Pure(m));

        rig.Run(what switch
        {
            "acts" => Effects.Act<int>(Chain),
            "batches" => range.Aggregate(done(Million), (inner, _) => Effects.Batch(inner, Effects.None)),
            "thunks" => range.Aggregate(done(Million), (inner, _) => Effects.Thunk(() => inner)),
            "left binds" => range.Aggregate(Effects.Pure(0), (inner, _) => inner.Bind(n => Effects.Pure(n + 1))).Map(done),
            _ => Loop(0).Map(done),
        });

        Assert.Equal(Million, rig.Store.State);
    }

    [Fact]
    [Large]
    public void An_endless_turn_with_no_steps_is_cut_off_and_the_store_goes_on()
    {
        static Eff Spin() => Effects.Thunk(Spin);

        rig.Run(Effects.Batch(Spin(), rig.Act(-1))).Run(rig.Act(1));

        Assert.Equal((FaultKind.Limit, "Spin"), (Assert.Single(rig.Faults).Kind, rig.Faults[0].Name));
        Assert.Contains("10000000 effects with no step between them", rig.Faults[0].Exception.Message);
        Assert.Equal(1, rig.Store.State);
    }

    [Fact]
    public void An_unhandled_timeout_is_a_fault_named_for_its_request_and_a_cancellation_is_none()
    {
        rig.Store.Dispatch(rig.Action(0, Effects.Batch(new Ask(1).Map(_ => rig.Act(-1)).Timeout(Rig.Ms(5)), new Ask(2).Timeout(Rig.Ms(5)).Cancellable("k"))), "Load");
        rig.Run(Effects.Cancel("k")).Advance(5);

        var fault = Assert.Single(rig.Faults);
        Assert.Equal(("Ask", "Load", Errors.TimedOutCode), (fault.Name, fault.Cause, Error.New(fault.Exception).Code));
        Assert.StartsWith("Effect 'Ask' failed after 'Load': ", $"{fault}");
        Assert.All(rig.Pending, work => Assert.True(work.Cancel.IsCancellationRequested));
    }

    [Fact]
    public void Timeout_and_Retry_cover_the_whole_of_a_plain_effect()
    {
        rig.Run(Effects.Batch(rig.Act(1), Effects.Delay(Rig.Ms(3), Effects.Delay(Rig.Ms(3), rig.Act(-1)))).Timeout(Rig.Ms(5)).Retry(Schedule.Once)).Advance(20);

        Assert.Equal(["act 1", "act 1", $"fault {Errors.TimedOutText}"], rig.Trace);
    }

    [Fact]
    public void Retry_leaves_alone_an_error_that_it_is_not_for() =>
        Assert.Equal(["fault no"], rig.Run(Effects.Fail<int>("no").Retry(Schedule.Forever, error => error.Code == 503)).Trace);

    [Fact]
    public void A_sequence_goes_on_past_a_cancelled_member_in_a_turn_of_its_own()
    {
        rig.Run(Effects.Sequence(new Ask(1).Cancellable("k"), rig.Act(3))).Run(Effects.Batch(Effects.Cancel("k"), rig.Act(2)));

        Assert.Equal(["start 1", "act 2", "act 3"], rig.Trace);
    }

    [Fact]
    public void A_throwing_cancellation_callback_is_a_fault()
    {
        rig.Run(new Ask(1).Cancellable("k"));
        rig.Pending[0].Cancel.Register(() => throw new IOException());

        Assert.IsType<IOException>(Assert.Single(rig.Run(Effects.Cancel("k")).Faults).Exception.InnerException);
    }

    [Fact]
    public void Throttle_keeps_shut_windows_among_many_keys()
    {
        Eff All(int milliseconds) => Effects.Batch(Enumerable.Range(0, 200).Select(key => rig.Act(key).Throttle((key, milliseconds), Rig.Ms(milliseconds))));

        rig.Run(All(1)).Advance(1);
        rig.Run(All(2)).Run(All(2)).Run(All(1));

        Assert.Equal(600, rig.Store.State);
    }

    private abstract record Query(int Timeout) : Request<int>;

    private sealed record Search(string Name, int Timeout) : Query(Timeout);
}
