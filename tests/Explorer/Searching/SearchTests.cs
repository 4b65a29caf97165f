using Ferp.Tests.Exploring.Planted;
using Ferp.Tests.Exploring.Stores;
using FsCheck;

namespace Ferp.Tests.Exploring.Searching;

public class SearchTests
{
    private static readonly Explorer<int> Counter = new App<int, int>(0, Effects.None, (n, sum) => (sum + n, Effects.None)).Explore();

    [Fact]
    public void An_exhaustive_search_says_how_far_it_got()
    {
        var explorer = Counter.Send(1).Send(2);

        // The sums 0 to 4 are reached within two steps, and each has two ways on.
        Assert.Equal((true, 10, "The bound was exhausted: all 10 schedules of up to 3 steps that can differ passed."), Gist(explorer.CheckAll(steps: 3)));
        Assert.Equal(
            (false, 7, "The bound of 3 steps was not exhausted: the search stopped at its limit of 7 schedules. Every schedule of up to 2 steps passed."),
            Gist(explorer.CheckAll(steps: 3, maxSchedules: 7)));
        Assert.EndsWith("passed. Some generators have more values than the 4 tried.", Gist(Counter.Send(Gen.Choose(0, 99)).CheckAll(steps: 2)).Summary);

        static (bool, long, string Summary) Gist(Exploration report) => (report.Exhausted, report.Schedules, report.ToString().Split('\n')[0]);
    }

    [Fact]
    public void An_exhaustive_search_tries_every_listed_argument_and_every_case()
    {
        Assert.Equal(200, Counter.Dispatch(Enumerable.Range(0, 200), n => _ => (n, Effects.None)).CheckAll(steps: 1).Schedules);
        Assert.Equal(7, new App<int, DayOfWeek>(0, Effects.None, (_, n) => (n, Effects.None)).Explore().Send(Gen.Elements(Enum.GetValues<DayOfWeek>())).CheckAll(steps: 1).Actions.Count - 1);
    }

    [Theory]
    [InlineData(nameof(StaleSearch))]
    [InlineData(nameof(DoubleCharge))]
    [InlineData(nameof(CancelRacesPayment))]
    [InlineData(nameof(LostUpdate))]
    [InlineData(nameof(TokenRefreshedTwice))]
    [InlineData(nameof(LateSuccessClosesBreaker))]
    public void An_exhaustive_search_finds_a_bug_at_its_length_and_not_below(string name)
    {
        var app = PlantedApp.Named(name, mended: false);

        Assert.True(app.SearchAll(app.Shortest - 1).Exhausted);
        Assert.Equal(app.Shortest, app.SearchAll(app.Shortest).Failure!.Steps.Count);
    }

    [Fact]
    public void Coverage_counts_actions_requests_and_transitions()
    {
        var report = new CancelRacesPayment(mended: true).SearchAll(steps: 2);

        Assert.Equal(["Cancel", "Charged", "Declined", "Pay", "init"], report.Actions.Keys.Order(StringComparer.Ordinal));
        Assert.Equal(["Charge"], report.Requests.Keys);
        Assert.True(report.Transitions["Order: Open --Pay--> Paying"] > 0);
        Assert.Equal(0, report.Transitions["Order: Paid --Cancel--> Cancelled"]);
    }

    [Fact]
    public void A_machines_phases_and_triggers_are_not_printed_for_each_step_since_FSharp_unions_print_slowly()
    {
        Printed[] all = [new("on"), new("off"), new("flip")];
        var machine = new StateMachines.Machine<Printed, Printed, Printed>("Switch", Lens<Printed, Printed>.New(s => s, next => _ => next), (chart, _) =>
        {
            chart.Configure(all[0]).Permit(all[2], all[1]);
            chart.Configure(all[1]).Permit(all[2], all[0]);
        });

        var report = new App<Printed>(all[0]).Explore().Dispatch(machine.Fire(all[2])).Check(100, seed: 1);

        Assert.InRange(report.Transitions["Switch: on --flip--> off"], 500, int.MaxValue);
        Assert.InRange(Printed.Times, 1, 100);
    }

    [Fact]
    public void A_value_is_shrunk_too() => Assert.Equal(["Send 50"], Counter.Send(Gen.Choose(0, 99), times: 1).Always("small", n => n < 50).Search(seed: 1).Failure!.Steps);

    [Fact]
    public void A_property_may_assert() =>
        Assert.IsType<Xunit.Sdk.NotEqualException>(Counter.Send(1).Always("not two", n =>
        {
            Assert.NotEqual(2, n);
            return true;
        }).Search(seed: 1).Failure!.Exception);

    [Fact]
    public void The_ends_of_a_random_range_and_the_clock_are_explored()
    {
        Assert.Equal(999_999, Counter.Run(Effects.Random(0, 1_000_000).Map(n => Effects.Send(n)), times: 1).Always("not last", n => n < 999_999).Search(seed: 1).Failure!.State);
        Assert.Equal("Time passes: 1 h", Counter.Run(Effects.Now.Map(now => Effects.Send(now.Hour))).Always("midnight", n => n == 0).Search(seed: 1).Failure!.Steps[0]);
    }

    [Fact]
    public void A_source_of_ones_own_is_given_effects_and_is_never_started()
    {
        var app = new App<int>(0) { Subscribe = _ => [Subscriptions.Of<int, string>(Listen, "news")] };
        var heard = Effects.Act<int>(n => (n + 1, Effects.None), "Heard");

        Assert.Equal(["Listen(\"news\") emits Act(Heard)"], app.Explore().Emit(Gen.Constant(heard), from: "Listen").Always("silent", n => n == 0).Search(seed: 1).Failure!.Steps);

        static IDisposable Listen(IDispatcher<int> dispatcher, string topic) => throw new InvalidOperationException();
    }

    [Fact]
    public void FsCheck_can_drive_the_search()
    {
        var config = Config.QuickThrowOnFailure.WithMaxTest(5).WithQuietOnSuccess(true).WithReplay(1, 3);

        Check.One(config, new StaleSearch(mended: true).Explorer.ToProperty());
        Assert.Contains("Replay it with", Assert.ThrowsAny<Exception>(() => Check.One(config, new StaleSearch(mended: false).Explorer.ToProperty())).Message);
    }

    [Fact]
    public void Records_that_hold_LanguageExt_collections_are_generated_and_shrunk()
    {
        var map = ArbMap.Default.WithLanguageExt();
        var bags = map.GeneratorFor<Bag>().Sample(100, new Rnd(1), 100);

        Assert.Contains(bags, bag => new[] { bag.Seq.Count, bag.Lst.Count, bag.Arr.Count, bag.Set.Count, bag.Hashed.Count, bag.Map.Count, bag.Table.Count, bag.Que.Count, bag.Stck.Count }.Min() > 0);
        Assert.Equal(8, bags.Select(bag => (bag.Option.IsSome, bag.Either.IsLeft, bag.Fin.IsSucc)).Distinct().Count());
        Assert.Contains(Seq1(2), map.ArbFor<Seq<int>>().Shrinker(Seq(1, 2)));
    }

    [Fact]
    public void Each_collection_has_a_generator()
    {
        var n = Gen.Choose(0, 9);

        Assert.All([Sizes(n.SeqOf()), Sizes(n.LstOf()), Sizes(n.ArrOf()), Sizes(n.QueOf()), Sizes(n.StckOf()), Sizes(n.SetOf()), Sizes(n.HashSetOf()), Sizes(n.MapOf(n)), Sizes(n.HashMapOf(n))],
            sizes => Assert.True(sizes.Contains(0) && sizes.Contains(3)));

        static int[] Sizes<T>(Gen<T> collections)
            where T : System.Collections.IEnumerable => [.. collections.Sample(100, new Rnd(1), 5).Select(all => all.Cast<object>().Count())];
    }

    [Fact]
    public void Bad_arguments_are_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>("steps", () => Counter.Check(steps: 10_001));
        Assert.Throws<ArgumentOutOfRangeException>("values", () => Counter.CheckAll(1, values: 65));
        Assert.Throws<ArgumentOutOfRangeException>("times", () => Counter.TimePasses(TimeSpan.Zero));
        Assert.Throws<ArgumentException>("arguments", () => Shop.App.Explore().Dispatch(System.Array.Empty<string>(), Shop.Add));
        Assert.Throws<ArgumentException>("from", () => Counter.Emit(Gen.Constant(Effects.None)));
    }

    private sealed record Printed(string Name)
    {
        public static int Times { get; private set; }

        public override string ToString()
        {
            Times++;
            return Name;
        }
    }

    public sealed record Bag(
        Seq<int> Seq, Lst<int> Lst, Arr<int> Arr, Set<int> Set, LanguageExt.HashSet<int> Hashed, Map<int, string> Map, HashMap<string, int> Table,
        Que<int> Que, Stck<int> Stck, Option<string> Option, Either<string, int> Either, Fin<int> Fin);
}
