namespace Ferp.Tests.Exploring.Searching;

public class TimeTests
{
    private static readonly Explorer<string> Window = Marks(Mark(60, "W"), Mark(61, "X")).Run(Effects.Batch(Note("s"), Mark(10, "a")), times: 1);

    [Fact]
    public void An_input_falls_in_the_one_second_from_which_its_timer_fires_between_two_others()
    {
        var explorer = Window.Always("not between", marks => marks != "sWaX");

        Assert.All(Enumerable.Range(1, 10), seed => Assert.NotNull(explorer.Search(seed: seed).Failure));
        Assert.Equal("Time passes: 50.001 s", explorer.SearchAll(20).Failure!.Steps[0]);
    }

    [Fact]
    public void It_does_so_in_an_app_that_reads_the_clock_and_the_report_says_what_was_left_out()
    {
        var explorer = Window.Always("in its year", (_, world) => world.Now.Year == 2030);

        Assert.Equal("Time passes: 50.5 s", explorer.Always("not between", marks => marks != "sWaX").SearchAll(6).Failure!.Steps[0]);
        Assert.Contains(explorer.CheckAll(4).LeftOut, line => line.StartsWith("The app can tell the time", StringComparison.Ordinal));
    }

    [Fact]
    public void So_does_an_input_whose_timer_starts_another()
    {
        var explorer = Marks(Mark(600, "W"), Mark(601, "X")).Run(Effects.Delay(TimeSpan.FromSeconds(7), Mark(100, "a")), times: 1).Always("not between", marks => marks != "WaX");

        Assert.NotNull(explorer.Search(seed: 1).Failure);
        Assert.Equal("Time passes: 493.001 s", explorer.SearchAll(20).Failure!.Steps[0]);
    }

    [Theory]
    [InlineData(1.003, true)]
    [InlineData(1.005, true)]
    [InlineData(1.006, false)]
    public void Timers_swap_only_if_they_are_due_within_five_milliseconds(double later, bool swaps)
    {
        var explorer = Marks(Mark(1, "a"), Mark(later, "b")).Always("in order", marks => marks != "b");

        Assert.Equal((swaps, swaps), (explorer.SearchAll(5).Failure is not null, explorer.Search(200, seed: 1).Failure is not null));
    }

    [Fact]
    public void A_repeating_timer_keeps_its_place_among_the_others()
    {
        SortedSet<string> seen = [];
        var app = new App<string>("", Mark(2.5, "x")) { Subscribe = marks => [marks.Length < 4 ? Subscriptions.Every(TimeSpan.FromSeconds(1), Note("t")) : null] };

        Assert.Empty(app.Explore().Always("noted", marks => seen.Add(marks) || true).CheckAll(10).LeftOut);
        Assert.Equal(["", "t", "tt", "ttx", "ttxt"], seen);
    }

    private static Eff Note(string mark) => Effects.Act<string>(marks => (marks + mark, Effects.None), mark);

    private static Eff Mark(double seconds, string mark) => Effects.Delay(TimeSpan.FromMilliseconds(Math.Round(seconds * 1000)), Note(mark));

    private static Explorer<string> Marks(params Eff[] first) => new App<string>("", Effects.Batch(first)).Explore();
}
