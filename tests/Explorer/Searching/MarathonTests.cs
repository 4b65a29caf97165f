namespace Ferp.Tests.Exploring.Searching;

/// <summary>Bugs that need one event hundreds of times, among other inputs, with default settings.</summary>
public class MarathonTests
{
    private static readonly Dictionary<string, (Func<int, Exploration> Search, int Steps)> Bugs = new()
    {
        ["a sequence number wraps"] = (seed => Counting(s => s with { Count = (byte)(s.Count + 1), Total = s.Total + 1 }).Always("in step", s => s.Count == s.Total).Search(seed: seed), 256),
        ["a table fills"] = (seed => Counting(s => s with { Count = s.Count + 1 }).Always("there is room", s => s.Count < 1000).Search(seed: seed), 1000),
        ["a read just as a page fills"] = (seed => Counting(s => s with { Count = s.Count + 1 })
            .Run(Act(s => s with { Total = s.Count == 128 ? -1 : 0 }, "Read")).Always("it is found", s => s.Total >= 0).Search(seed: seed), 129),
        ["failures in a row overflow a count"] = (seed => new App<Tally>(new(0, 0), Poll()).Explore().MayFail<Ping>().Always("small", s => s.Count < 128).Search(seed: seed), 255),
    };

    public static TheoryData<string> Names => [.. Bugs.Keys];

    [Fact]
    public void The_bug_is_found_and_its_story_is_folded() => AssertFound("a sequence number wraps", seed: 1);

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Category", "Long")]
    public void So_is_each_on_three_seeds(string name) => Assert.All(Enumerable.Range(1, 3), seed => AssertFound(name, seed));

    [Fact]
    public void A_search_of_few_steps_keeps_to_them() => Counting(s => s with { Count = s.Count + 1 }).Always("few", s => s.Count <= 29).Check(300, steps: 29, seed: 1);

    private static void AssertFound(string name, int seed)
    {
        var failure = Bugs[name].Search(seed).Failure!;

        Assert.Equal(Bugs[name].Steps, failure.Steps.Count);
        Assert.Contains(" more times …", $"{failure}");
        Assert.InRange($"{failure}".Split('\n').Length, 1, 25);
    }

    private static Eff Act(Func<Tally, Tally> change, string name) => Effects.Act<Tally>(s => (change(s), Effects.None), name);

    private static Explorer<Tally> Counting(Func<Tally, Tally> next) =>
        new App<Tally>(new Tally(0, 0)).Explore().Run(Act(next, "Add")).Run(Act(_ => new(0, 0), "Reset")).Run(new Ping());

    private static Fx<Eff> Poll() => new Ping().Match(_ => Then(_ => 0), _ => Then(count => count + 1));

    private static Eff Then(Func<int, int> count) => Effects.Batch(Act(s => s with { Count = count(s.Count) }, "Heard"), Effects.Delay(TimeSpan.FromSeconds(1), Poll()));

    private sealed record Tally(int Count, int Total);

    private sealed record Ping : Request<Unit>;
}
