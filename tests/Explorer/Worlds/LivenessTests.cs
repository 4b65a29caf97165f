using Ferp.Tests.Exploring.Docs;

namespace Ferp.Tests.Exploring.Worlds;

public class LivenessTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    /// <summary>A link that is up until five seconds pass with no heartbeat.</summary>
    private static readonly Explorer<bool> Link = new App<bool, string>(false, (news, _) => news == "beat"
        ? (true, Effects.Send("silence").Debounce("watchdog", 5 * Second))
        : (false, Effects.None)).Explore().Send("beat");

    [Fact]
    public void A_fair_source_keeps_coming_and_in_time()
    {
        Assert.NotNull(Link.EventuallyAlways("up", isUp => isUp).Search(seed: 1).Failure);
        Assert.Null(Link.Fair().EventuallyAlways("up", isUp => isUp).Search(50, seed: 1).Failure);
        Assert.True(Link.Fair().EventuallyAlways("up", isUp => isUp).CheckAll(5).Exhausted);
    }

    [Fact]
    public void A_fair_source_does_not_keep_a_timer_from_firing() =>
        new App<int, int>(0, Effects.Delay(TimeSpan.FromDays(30), Effects.Send(1)), (n, sum) => (sum + n, Effects.None)).Explore()
            .Send(0).Fair().Eventually("it fires", sum => sum == 1).Check(20, seed: 1);

    [Fact]
    public void Nor_does_a_request_that_is_always_made_again()
    {
        new App<int, int>(0, Effects.Batch(Listen(), Effects.Delay(Second, Effects.Send(1))), (n, _) => (n, Effects.None)).Explore()
            .Answer((Poll _) => true).Eventually("it fires", n => n == 1).Check(20, seed: 1);

        static Eff Listen() => new Poll(0).Map(_ => Listen());
    }

    [Fact]
    public void A_fair_source_gives_each_of_its_values_whatever_the_length_of_the_loop() => Assert.All([2, 3, 4, 6], count => Assert.All(Enumerable.Range(0, count), wanted =>
        new App<int, int>(0, (n, seen) => (n == wanted ? seen + 1 : seen, Effects.None)) { Subscribe = _ => [Subscriptions.Every(Second, Effects.None)] }.Explore()
            .SendAny((_, _) => Enumerable.Range(0, count)).Fair().Eventually("it keeps coming", seen => seen > 20).CheckAll(1)));

    [Fact]
    public void The_world_does_not_choose_its_first_option_for_ever()
    {
        new App<bool, bool>(false, Watch(), (isDone, _) => (isDone, isDone ? Effects.None : Effects.Delay(Second, Watch()))).Explore()
            .Answer((Poll _, World world) => world.Choose(false, true)).Eventually("it ends", isDone => isDone).CheckAll(4);

        static Eff Watch() => new Poll(0).Map(isDone => Effects.Send(isDone));
    }

    [Fact]
    public void A_rule_that_holds_again_and_again_does_not_hold_for_good()
    {
        var explorer = new App<bool>(false) { Subscribe = _ => [Subscriptions.Every<bool>(Second, isOn => (!isOn, Effects.None))] }.Explore();
        var failure = explorer.EventuallyAlways("on", isOn => isOn).Search(seed: 1).Failure!;

        Assert.Null(explorer.Eventually("on", isOn => isOn).Search(20, seed: 1).Failure);
        Assert.StartsWith("\"on\" never holds for good, from the start.", $"{failure}");
        Assert.Matches(@"It kept to this loop:\n\n  1\. Every\(1 s\) fires\n.*false -> true\n  2\. Every\(1 s\) fires\n.*true -> false\n\n", $"{failure}");
    }

    [Fact]
    public void Nor_does_one_that_a_later_timer_breaks() => Assert.NotNull(
        new App<bool, bool>(true, Effects.Delay(200 * Second, Effects.Send(false)), (next, _) => (next, Effects.None)) { Subscribe = _ => [Subscriptions.Every(Second, Effects.None)] }
            .Explore().EventuallyAlways("on", isOn => isOn).Search(1, steps: 1, seed: 1).Failure);

    [Fact]
    public void The_story_has_the_step_at_fault_and_the_loop_that_it_leaves()
    {
        var explorer = new App<Export>(new Export(0, 0)).Explore()
            .Dispatch(Export.Start, times: 2)
            .Answer((Poll poll) => poll.Job == 1)
            .Eventually("the export ends", s => s.Done == s.Job);

        Assert.All(Enumerable.Range(1, 10), seed => Assert.Equal(["Dispatch Start", "Dispatch Start"], explorer.Search(seed: seed).Failure!.Steps));
        Page.AssertShows("explorer.md", $"{explorer.Search(seed: 1).Failure}".Split("\nState:")[0].TrimEnd());
    }

    private sealed record Poll(int Job) : Request<bool>;

    private sealed record Export(int Job, int Done)
    {
        public static (Export, Eff) Start(Export s) => (s with { Job = s.Job + 1 }, Watch(s.Job + 1));

        private static Eff Watch(int job) => new Poll(job).Map(isDone => isDone ? Effects.Act(Finished(job)) : Effects.Delay(Second, Watch(job))).Latest("export");

        private static Func<Export, (Export, Eff)> Finished(int job) => s => (s with { Done = job }, Effects.None);
    }
}
