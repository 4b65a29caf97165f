namespace Ferp.Tests.Properties.Laws;

public abstract class YieldLaws(Mode mode) : InMode(mode)
{
    private static readonly Dictionary<string, Func<Eff>> Shapes = new()
    {
        ["Map"] = () => new Ask(7).Map(Found),
        ["Match"] = () => new Ask(7).Match(Found, Failed),
        ["Match, failing"] = () => new Ask(7).Bind(n => Effects.Fail<int>(Error.New(n, "no"))).Match(_ => Found(0), error => Found(error.Code)),
        ["Catch with a value"] = () => new Ask(1).Bind(_ => Effects.Fail<int>(Error.New("no"))).Map(Found).Catch(_ => Effects.Pure(Found(7))),
        ["Catch with an action"] = () => new Ask(1).Bind(_ => Effects.Fail<int>(Error.New("no"))).Map(Found).Catch(_ => Found(7)),
        ["Catch, unused"] = () => new Ask(7).Map(Found).Catch(Failed),
        ["LINQ"] = () => from a in new Ask(3) from b in Effects.Pure(4) select Found(a + b),
        ["Timeout"] = () => new Ask(7).Map(Found).Timeout(TimeSpan.FromSeconds(1)),
        ["Retry"] = () => new Ask(7).Map(Found).Retry(Schedule.recurs(1)),
        ["Latest"] = () => new Ask(7).Map(Found).Latest("find"),
        ["Race"] = () => Effects.Race(new Ask(7).Map(Found), new Ask(8).Map(Found)),
        ["All"] = () => Effects.All(new Ask(7).Map(Found), Effects.Pure("plain")),
        ["Option"] = () => new Ask(7).Map(n => Some(Found(n))),
        ["Fin"] = () => new Ask(7).Map(Found).ToFin(),
        ["Outbox"] = () => Effects.Outbox(new Order(7)),
    };

    private readonly List<string> steps = [];

    public static TheoryData<string> EachShape => [.. Shapes.Keys];

    [Theory]
    [MemberData(nameof(EachShape))]
    public void An_action_that_an_effect_yields_is_applied_once_under_its_own_name(string shape)
    {
        var rig = Start();

        rig.Store.Run(Shapes[shape]());
        rig.End(0);

        Assert.Empty(rig.Faults);
        Assert.Equal("7;", rig.Store.State);
        Assert.Equal(["init", "Found"], steps);
        Assert.Equal("7;", rig.Store.Storage?.Latest ?? rig.Store.State);
    }

    [Fact]
    public void A_job_applies_the_action_that_it_yields()
    {
        var rig = Start(state => [state is "" ? Subscriptions.Job(1, new Ask(7).Map(Found)) : null]);

        rig.End(0);

        Assert.Equal(("7;", 0), (rig.Store.State, rig.Faults.Count));
    }

    [Fact]
    public void A_sequence_goes_on_once_the_action_is_applied_and_a_cancelled_one_is_not()
    {
        var rig = Start();

        rig.Store.Run(Effects.Sequence(new Ask(1).Map(Found), Effects.Pure(Found(2))));
        rig.Store.Run(new Ask(3).Map(Found).Cancellable("third"));
        rig.Store.Run(Effects.Cancel("third"));
        rig.End(1);
        rig.End(0);

        Assert.Equal("1;2;", rig.Store.State);
    }

    [Fact]
    public void An_action_for_another_state_is_a_fault_that_names_both()
    {
        var rig = Start();

        rig.Store.Run(Effects.Pure(Rig.Count));

        var fault = Assert.Single(rig.Faults);
        Assert.Equal((FaultKind.Action, "Count"), (fault.Kind, fault.Name));
        Assert.StartsWith("The action 'Count' is for Int32, but was run where the state is String.", fault.Exception.Message);
    }

    [Fact]
    public void A_task_that_holds_an_action_is_a_fault()
    {
        var rig = Start();

        rig.Store.Run(Effects.Pure(7).Map(async n => Found(await rig.Pend(n, default))));

        Assert.StartsWith("An effect's result is a Task<Func<String, ValueTuple<String, Eff>>>, whose", Assert.Single(rig.Faults).Exception.Message);
    }

    [Fact]
    public void Any_other_task_is_warned_of_once()
    {
        var rig = Start();

        rig.Store.Dispatch(Save);
        rig.Store.Dispatch(Save);

        Assert.StartsWith("An effect's result after 'Save' is a task that nothing awaits", Assert.Single(rig.Warnings));
        Assert.Equal((2, 0), (rig.Pending.Count, rig.Faults.Count));

        (string, Eff) Save(string state) => (state, Effects.Pure(7).Map(async n => { await rig.Pend(n, default); }));
    }

    private static Func<string, (string, Eff)> Found(int number) => state => ($"{state}{number};", Effects.None);

    private static Func<string, (string, Eff)> Failed(Error error) => state => (state + error.Message, Effects.None);

    private Rig<string> Start(Func<string, IEnumerable<Sub?>>? subscribe = null)
    {
        Rig<string> rig = null!;
        return rig = new(
            new("") { Subscribe = subscribe, Observe = step => steps.Add(step.Name) },
            options => options.Runners = options.Runners.With<Order, int>((order, cancel) => new(rig.Pend(order.Id, cancel))));
    }

    private sealed record Order(int Id) : Request<int>, IReportsBack<int>
    {
        public object Answered(int result) => Found(result);
    }
}
