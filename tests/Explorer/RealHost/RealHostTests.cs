using Xunit.Abstractions;
using static Ferp.Tests.Exploring.RealHost.GeneratedKeys;

namespace Ferp.Tests.Exploring.RealHost;

/// <summary>The explorer's host of keys is a model. These tests hold it to the real one.</summary>
[Trait("Category", "Long")]
public class RealHostTests(ITestOutputHelper output)
{
    /// <summary>About as many as one story makes.</summary>
    private const int Commits = 8;

    public static TheoryData<int> Seeds(int first, int count) => [.. Enumerable.Range(first, count)];

    [Theory]
    [MemberData(nameof(Seeds), 0, 10)]
    public Task Whatever_a_real_host_gives_across_a_crash_is_reached_by_an_exhaustive_search(int seed) => CompareAsync(seed, stories: Commits);

    [Theory]
    [MemberData(nameof(Seeds), 10, 10)]
    public Task It_is_so_for_more_apps(int seed) => CompareAsync(seed, stories: 2 * Commits);

    private static (SortedSet<string> Stored, SortedSet<string> Outcomes) Explore(GeneratedKeys app)
    {
        var (kind, stored, outcomes) = (app.Kind, new SortedSet<string>(StringComparer.Ordinal), new SortedSet<string>(StringComparer.Ordinal));
        var report = kind.Explore(app.AppOf).Send(kind, "a", WithId, id: "one", times: 1).Send(kind, "b", Plain, times: 1)
            .MayCrash(times: 1).AllowFaults(fault => fault.Exception.Message == "This message is refused.").Within(TimeSpan.MaxValue, long.MaxValue / 2)
            .Always("noted", keys => stored.Add(Stored(keys.Get(kind, "a"), keys.Get(kind, "b"))) || true)
            .WhenQuiet("noted at the end", (keys, world) => outcomes.Add(Outcome(
                keys.Get(kind, "a"), keys.Get(kind, "b"), world.Acknowledged<int>().Contains(Plain), world.Replies<int, int>().Map(each => each.Reply), world.Served<Call>())) || true)
            .CheckAll(30);

        Assert.True(report.Exhausted);
        return (stored, outcomes);
    }

    private async Task CompareAsync(int seed, int stories)
    {
        var app = new GeneratedKeys(seed);
        var (stored, outcomes) = Explore(app);
        var (seen, crashes) = (new SortedSet<string>(StringComparer.Ordinal), 0);
        for (var i = 0; i < stories; i++)
        {
            await using var story = new RealStory(app, (seed * 1_000) + i, lastCommit: 1 + (i % Commits));
            var outcome = await story.RunAsync();

            Assert.True(outcomes.Contains(outcome), $"In story {i} of {app}, the search never ends with {outcome}.\n{string.Join('\n', story.Stored)}");
            Assert.Empty(story.Stored.Except(stored));
            seen.Add(outcome);
            crashes += story.HasCrashed ? 1 : 0;
        }

        Assert.InRange(crashes, 2, stories);
        output.WriteLine($"{app}: {crashes} crashes, and {seen.Count} of the search's {outcomes.Count} outcomes.");
    }
}
