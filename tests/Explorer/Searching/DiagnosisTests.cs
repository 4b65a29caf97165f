using Ferp.Tests.Exploring.Stores;

namespace Ferp.Tests.Exploring.Searching;

#pragma warning disable FERP001, FERP003 // These actions are impure so that the explorer can say so.

public class DiagnosisTests
{
    private static readonly Explorer<int> Counter = new App<int>(0).Explore();

    [Fact]
    public void An_action_that_differs_between_two_runs_is_named()
    {
        var failure = new App<Stamp>(new Stamp(Guid.Empty)).Explore().Run(Effects.Act<Stamp>(_ => (new(Guid.NewGuid()), Effects.None), "Renew")).Search(seed: 1).Failure!;

        Assert.Equal((FailureKind.Impurity, "Renew", 1), (failure.Kind, failure.Name, failure.Steps.Count));
        Assert.StartsWith("The action 'Renew' is impure: two runs on one state differ, after 1 step:", failure.ToString());
        Assert.Contains("\nId: first ", failure.ToString());
        Assert.Contains("Effects.NewId", failure.ToString());
    }

    [Fact]
    public void So_is_one_whose_effect_alone_differs()
    {
        var failure = Counter.Run(Effects.Act<int>(n => (n, new Audit($"{Guid.NewGuid()}")), "Log")).Search(seed: 1).Failure!;

        Assert.Equal((FailureKind.Impurity, "Log"), (failure.Kind, failure.Name));
        Assert.Contains("In its effect, Text: first ", failure.ToString());
    }

    [Fact]
    public void An_action_that_changes_its_input_is_named()
    {
        var failure = new App<List<int>>([]).Explore().Run(Effects.Act<List<int>>(Push)).Search(seed: 1).Failure!;

        Assert.Equal(FailureKind.Impurity, failure.Kind);
        Assert.StartsWith("The action 'Push' changed the state that it was given", failure.ToString());

        static (List<int>, Eff) Push(List<int> numbers)
        {
            numbers.Add(1);
            return (numbers, Effects.None);
        }
    }

    [Fact]
    public void A_failure_that_comes_and_goes_is_not_blamed_on_the_property()
    {
        var calls = 0;
        var failure = Counter.Run(Effects.Thunk(() => Set(++calls == 50 ? 1 : 0))).Always("zero", n => n == 0).Search(seed: 1).Failure!;

        Assert.Equal(FailureKind.Impurity, failure.Kind);
        Assert.StartsWith("The same schedule went two ways.", failure.ToString());
    }

    [Fact]
    public void A_raw_defer_is_named_never_run_and_can_be_stubbed()
    {
        var runs = 0;
        var explorer = Counter.Run(Effects.Defer(() => Task.FromResult(Set(++runs)), name: "Load")).Always("not two", n => n != 2);

        var failure = explorer.Search(seed: 1).Failure!;

        Assert.Equal(FailureKind.Setup, failure.Kind);
        Assert.StartsWith("The explorer cannot control the deferred work 'Load', which is a function and not a request", failure.ToString());
        Assert.Contains(".Stub(\"Load\", …)", failure.ToString());
        Assert.Null(explorer.Stub("Load", Set(1)).Search(100, seed: 1).Failure);
        Assert.Equal("not two", explorer.Stub("Load", Gen.Choose(0, 3).Select(Set)).Search(seed: 1).Failure!.Name);
        Assert.Equal(FailureKind.Fault, explorer.Stub("Load", Set(1)).MayFail("Load").Search(seed: 1).Failure!.Kind);
        Assert.Contains("Give it the effect", explorer.Stub("Load", 1).Search(seed: 1).ToString());
        Assert.Equal(0, runs);
    }

    [Fact]
    public void A_missing_or_unfit_answer_is_named()
    {
        var explorer = Shop.App.Explore().Dispatch(Shop.Add("tea"));

        Assert.Contains("Add .Answer((GetPrice request) => …), giving a Decimal or a Gen<Decimal>.", explorer.Search(seed: 1).ToString());
        Assert.Contains("yields a value of type Decimal, but was given 3, of type Int32.", explorer.Answer((GetPrice _) => 3).Search(seed: 1).ToString());
    }

    [Fact]
    public void A_generator_or_a_guard_that_throws_is_named()
    {
        Explorer<int>[] broken =
        [
            Counter.Run(Gen.Constant(0).Select(zero => Set(1 / zero))),
            Counter.Run(Set(1), when: n => 1 / n > 0),
            Counter.Run(new GetPrice("tea")).Answer((GetPrice _) => Gen.Constant(0).Select(zero => 1m / zero)),
        ];

        Assert.All(broken.Select(explorer => explorer.Search(seed: 1).Failure!), failure =>
            Assert.Equal((FailureKind.Setup, typeof(DivideByZeroException)), (failure.Kind, failure.Exception?.GetType())));
    }

    [Fact]
    public void An_unhandled_failure_fails_unless_allowed()
    {
        var explorer = Counter.Run(new Audit("x")).MayFail<Audit>();

        Assert.Equal(["Run Audit { Text = \"x\" }", "Audit { Text = \"x\" } from step 1 fails with IOException: The service could not be reached."], explorer.Search(seed: 1).Failure!.Steps);
        Assert.Null(explorer.AllowFaults(fault => fault.Name == "Audit").Search(100, seed: 1).Failure);
    }

    [Fact]
    public void A_property_that_is_never_checked_does_not_pass()
    {
        var polling = new App<int>(0, Poll()).Explore();

        Assert.Contains("the app is never quiet", polling.WhenQuiet("any", _ => true).Search(20, seed: 1).Failure!.ToString());
        Assert.Contains("the app is never quiet", polling.WhenQuiet("any", _ => true).SearchAll(steps: 3).Failure?.ToString() ?? "");

        static Eff Poll() => Effects.Delay(Shop.Second, Effects.Thunk(Poll));
    }

    [Fact]
    public void A_store_that_never_rests_is_named()
    {
        Assert.StartsWith("The store never rests", new App<int>(0, Spin()).Explore().Search(seed: 1).ToString());

        static Eff Spin() => Effects.Defer(Effects.Thunk(Spin));
    }

    [Theory]
    [InlineData("it's below 2", "It_s_below_2")]
    [InlineData("2 at most", "Rule_2_at_most")]
    [InlineData("< !", "Rule")]
    public void A_failure_ends_with_a_test_whose_name_compiles(string rule, string name)
    {
        var failure = Counter.Run(Set(2)).Always(rule, n => n < 2).Search(seed: 1).Failure!;

        Assert.EndsWith($"\n    [Fact]\n    public void {name}() => explorer.Replay(\"{failure.Token}\");", $"{failure}");
    }

    [Fact]
    public void What_was_described_in_vain_is_a_warning()
    {
        var report = Shop.App.Explore()
            .Dispatch(Shop.Watch("tea")).Dispatch(Shop.Add("tea")).Dispatch(Shop.Unwatch, when: _ => false)
            .Answer((GetPrice _) => 1m / "".Length).Answer((Audit _) => unit).Emit(Gen.Constant("text")).MayFail("Load")
            .Check(200, seed: 1);

        Assert.Equal(
            [
                "Dispatch of Unwatch was never possible.",
                "The app never asked for Audit.",
                "GetPrice was never answered: its function threw DivideByZeroException: Attempted to divide by zero.",
                "No running subscription took the events given for String.",
                "Nothing called Load was ever there to fail.",
                "The subscription Prices was silent. Give it events with .Emit(…).",
            ],
            report.Warnings);
    }

    private static Eff Set(int value) => Effects.Act<int>(_ => (value, Effects.None));

    private sealed record Stamp(Guid Id);
}
