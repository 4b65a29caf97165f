namespace Ferp.Tests.Exploring.Searching;

/// <summary>A search that passes must have looked, and one that stops must say so.</summary>
public class FalseComfortTests
{
    private static readonly Explorer<int> Counter = new App<int, int>(0, (n, sum) => (sum + n, Effects.None)).Explore();

    [Fact]
    public void A_timer_that_hides_a_race_from_WhenQuiet_is_named_with_the_mend()
    {
        var explorer = Search(query => query);

        Assert.All([explorer.Check(500, seed: 1), explorer.CheckAll(6)], report => Assert.Equal(
            "\"the results match\" is sometimes false while nothing is left but Debounce(30 min), and WhenQuiet waits for that timer. " +
            "To check it then too, add .QuietDespite(TimeSpan.FromSeconds(1800)). If the wait is meant, add .QuietDespite(TimeSpan.MaxValue).",
            Assert.Single(report.Warnings)));
        Assert.Equal(4, explorer.QuietDespite(TimeSpan.FromSeconds(1800)).Search(seed: 1).Failure!.Steps.Count);
        Assert.Empty(explorer.QuietDespite(TimeSpan.MaxValue).Check(200, seed: 1).Warnings);
    }

    [Fact]
    public void So_is_one_that_hides_a_rule_which_never_holds_before_it() =>
        Assert.Contains("Debounce(30 min)", Assert.Single(Search(_ => -1).Check(200, seed: 1).Warnings));

    [Fact]
    public void A_rule_that_is_never_or_hardly_ever_checked_gets_a_warning()
    {
        Assert.Equal(
            ["\"small\" was never checked: the app made no Put. Describe an input that leads to one."],
            Counter.Send(1).EveryRequest("small", (Put put, int _) => put.Value < 9).Check(20, seed: 1).Warnings);
        Assert.StartsWith("\"zero\" was hardly ever checked", Assert.Single(Counter.Run(Poll()).WhenQuiet("zero", n => n == 0).CheckAll(3).Warnings));

        static Eff Poll() => Effects.Delay(TimeSpan.FromSeconds(1), Effects.Thunk(Poll));
    }

    [Fact]
    public void A_situation_that_is_never_reached_fails_the_search()
    {
        var explorer = Counter.Send(2).Sometimes("four", n => n == 4).Sometimes("five", n => n == 5);

        Assert.All([explorer.Search(50, seed: 1), explorer.SearchAll(4)], report => Assert.Equal((FailureKind.Unreached, "five", false), (report.Failure!.Kind, report.Failure.Name, report.Exhausted)));
        Assert.StartsWith("\"five\" was never reached in 50 schedules.", Assert.Throws<ExplorationException>(() => explorer.Check(50, seed: 1)).Message);
        Assert.Null(explorer.Send(1).Search(50, seed: 1).Failure);
    }

    [Fact]
    public void A_write_that_failed_may_be_applied_after_its_retry_and_the_next_write()
    {
        var explorer = new App<int>(0, new Put(1).Catch(_ => new Put(1)).Bind(_ => new Put(2)).Map(_ => Effects.Act<int>(_ => (2, Effects.None)))).Explore()
            .AllowFaults().OnServed((Put put, World world) => world.Fake<Server>().Value = put.Value)
            .Always("the last write stays", (s, world) => s != 2 || world.Fake<Server>().Value == 2);

        Assert.All([explorer.MayLoseAnswer<Put>().SearchAll(20), explorer.MayLoseAnswer<Put>().Search(seed: 1)], report => Assert.Equal(
            ("Put { Value = 1 } is still on its way, but fails with IOException: The answer was lost.", "Put { Value = 1 } is served, though the store has given up on it"),
            (report.Failure!.Steps[0], report.Failure.Steps[^1])));
        Assert.True(explorer.MayFail<Put>().CheckAll(20).Exhausted);
        Assert.True(explorer.MayLoseAnswer<Put>().InOrder<Put>().CheckAll(20).Exhausted);
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(65_536, 0)]
    [InlineData(65_536, 1)]
    public void An_app_that_draws_until_a_number_is_free_passes(int range, int counts)
    {
        var explorer = new App<(Set<int> Taken, int Tries)>(default((Set<int>, int))).Explore().Run(Effects.Thunk(Draw), times: 2).Always("two at most", s => s.Taken.Count <= 2);

        Assert.True(explorer.CheckAll(2).Exhausted);
        Assert.False(explorer.Check(200, seed: 1).RanOutOfBudget);

        Eff Draw() => Effects.Random(0, range).Map(id => Effects.Act<(Set<int> Taken, int Tries)>(s =>
            s.Taken.Contains(id) ? ((s.Taken, s.Tries + counts), Draw()) : ((s.Taken.Add(id), s.Tries), Effects.None)));
    }

    [Fact]
    public void A_search_says_when_it_ran_out_of_time()
    {
        var explorer = Counter.Send(1).Within(TimeSpan.FromMilliseconds(20));

        Assert.All([explorer.Check(int.MaxValue, seed: 1), explorer.CheckAll(10_000)], report =>
        {
            Assert.Equal((true, false), (report.RanOutOfBudget, report.Exhausted));
            Assert.StartsWith("The search used up its 20 ms of time", Assert.Single(report.Warnings));
        });
    }

    [Fact]
    public void A_situation_that_there_was_no_time_to_reach_is_not_blamed_on_the_app() => Assert.Contains(
        "The search used up its 1 ms of time",
        $"{Counter.Send(2).Sometimes("five", n => n == 5).Within(TimeSpan.FromMilliseconds(1)).Search(int.MaxValue, seed: 1).Failure}");

    [Fact]
    public void A_choice_that_only_a_later_value_leads_to_is_tried()
    {
        var resetting = new Kind<int, int>("resetting", options => options.Resume = _ => (0, Effects.None));
        var repeated = new App<int, object>(0, (message, n) => (message is int ? n + 1 : n, Effects.None)).Explore()
            .SendAny<object>((_, _) => ["nothing", 1], times: 1).MayRepeat<int>().Always("once", n => n < 2);
        var reloaded = resetting.Explore(_ => new App<int, int>(0, (n, sum) => (sum + n, Effects.None))).Send(resetting, "b", 1, times: 1)
            .SendAny(resetting, (keys, _) => keys.Get(resetting, "b") == 1 ? [("a", 1), ("b", 1)] : [], times: 1)
            .WhenQuiet("every message counts", (keys, world) => keys.All(resetting).Values.Sum() == world.Acknowledged<int>().Count);

        Assert.Equal(2, repeated.SearchAll(5).Failure?.State);
        Assert.Contains("resetting \"b\" has left memory", $"{reloaded.SearchAll(5).Failure}");
    }

    [Fact]
    public void A_state_that_doubles_stops_the_search_before_it_fills_memory()
    {
        var report = new App<string, int>("x", (_, text) => (text + text, Effects.None)).Explore().Send(1).Within(TimeSpan.FromMinutes(1), bytes: 8 << 20).Check(seed: 1);

        Assert.StartsWith("The search used up its 8,388,608 bytes of memory", Assert.Single(report.Warnings));
    }

    [Fact]
    public void An_exhausted_search_lists_what_it_left_out()
    {
        Assert.Empty(Counter.Send(1, times: 2).CheckAll(5).LeftOut);
        Assert.StartsWith("Eventually and EventuallyAlways were checked on only one way", Assert.Single(Counter.Send(1, times: 1).Eventually("small", n => n < 2).CheckAll(5).LeftOut));
        Assert.Equal(["Schedules of more than 2 steps."], Counter.Send(1).CheckAll(2).LeftOut);
        Assert.Equal(["A generator is known only by a sample, so a rare value of one may be missing."], Counter.Send(Gen.Elements(1, 2), times: 1).CheckAll(2).LeftOut);
        Assert.Empty(Counter.Run(Effects.Random(0, 3).Map(n => Effects.Send(n)), times: 1).CheckAll(2).LeftOut);
        Assert.Equal(["Some generators have more values than the 4 tried."], Counter.Run(Effects.Random(0, 5).Map(n => Effects.Send(n)), times: 1).CheckAll(2).LeftOut);
    }

    /// <summary>A search box with a stale answer, and a reset after half an hour.</summary>
    private static Explorer<Box> Search(Func<int, int> answer)
    {
        return new App<Box>(new Box(0, 0)).Explore().Dispatch([1, 2], Typed).Answer((Find find) => answer(find.Query)).WhenQuiet("the results match", s => s.Query == s.Found);

        static Func<Box, (Box, Eff)> Typed(int query) => s => (s with { Query = query }, Effects.Batch(
            new Find(query).Map(found => Effects.Act<Box>(box => (box with { Found = found }, Effects.None))).Cancellable("find"),
            Effects.Batch(Effects.Cancel("find"), Effects.Act<Box>(_ => (new(0, 0), Effects.None))).Debounce("idle", TimeSpan.FromMinutes(30))));
    }

    private sealed record Box(int Query, int Found);

    private sealed record Find(int Query) : Request<int>;

    private sealed record Put(int Value) : Request<Unit>;

    private sealed class Server
    {
        public int Value { get; set; }
    }
}
