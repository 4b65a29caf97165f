using Xunit.Abstractions;

namespace Ferp.Tests.Exploring.Planted;

public class PlantedBugTests(ITestOutputHelper output)
{
    public static TheoryData<string> Apps => [.. PlantedApp.Names];

    [Theory]
    [MemberData(nameof(Apps))]
    [Trait("Category", "Long")]
    public void Default_settings_find_the_bug_on_twenty_seeds_and_shrink_it_to_its_shortest_story(string name)
    {
        var app = PlantedApp.Named(name, mended: false);

        var searches = Enumerable.Range(1, 20).Select(app.Search).ToList();

        output.WriteLine($"{name}: at most {searches.Max(search => search.Schedules)} schedules, lengths {string.Join(' ', searches.Select(search => search.Failure?.Steps.Count))}\n{searches[0]}");
        Assert.InRange(app.Shortest, 3, 8);
        Assert.Equal(Enumerable.Repeat<int?>(app.Shortest, 20), searches.Select(search => search.Failure?.Steps.Count));
        Assert.All(searches, search =>
        {
            Assert.Equal(FailureKind.Property, search.Failure!.Kind);
            Assert.Equal(search.Failure.ToString(), Assert.Throws<ExplorationException>(() => app.Replay(search.Failure.Token)).Failure.ToString());
        });
    }
}

[Trait("Category", "Long")]
public class MendedTwinTests
{
    /// <summary>A passing search runs to its end, so each twin gets one seed unless FERP_TWIN_SEEDS asks for more.</summary>
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("FERP_TWIN_SEEDS"), out var seeds) ? seeds : 1;

    [Theory]
    [MemberData(nameof(PlantedBugTests.Apps), MemberType = typeof(PlantedBugTests))]
    public void The_mended_twin_is_not_flagged(string name) =>
        Assert.All(Enumerable.Range(1, Seeds).Select(PlantedApp.Named(name, mended: true).Search), search =>
        {
            Assert.True(search.Failure is null, search.ToString());
            Assert.Equal(10_000, search.Schedules);
            Assert.Empty(search.Warnings);
        });
}
