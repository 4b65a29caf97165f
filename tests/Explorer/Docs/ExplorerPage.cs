using Ferp.Tests.Exploring.Planted;

namespace Ferp.Tests.Exploring.Docs;

public class ExplorerPage
{
    private static readonly Explorer<SearchBox> Outside = new App<SearchBox>(new SearchBox()).Explore()
        .Dispatch(Gen.Elements("tea", "teapot"), SearchBox.Typed)
        .Answer((Find find) => $"all about {find.Query}");

    [Fact]
    public void The_first_exploration_prints_the_story_that_the_page_shows()
    {
        var thrown = Assert.Throws<ExplorationException>(() =>
        {
            new App<SearchBox>(new SearchBox()).Explore()
                .Dispatch(Gen.Elements("tea", "teapot"), SearchBox.Typed)
                .Answer((Find find) => $"all about {find.Query}")
                .WhenQuiet("the results match the query", s => s.Results.EndsWith(s.Query, StringComparison.Ordinal))
                .Check(seed: 1);
        });

        Page.AssertShows("explorer.md", thrown.Message);
        Page.AssertShows("README.md", thrown.Message);
    }

    [Fact]
    public void The_double_charge_is_told_as_the_page_shows() =>
        Page.AssertShows("explorer.md", new DoubleCharge(mended: false).Search(seed: 1).Failure!.ToString());

    [Fact]
    public void The_report_is_as_the_page_shows() => Page.AssertShows("explorer.md", new CancelRacesPayment(mended: true).SearchAll(steps: 6).ToString());

    [Fact]
    public void A_fake_service_remembers()
    {
        var explorer = Outside
            .Answer((Find find, World world) =>
            {
                var quota = world.Fake<Quota>();
                return quota.Left-- > 0 ? $"all about {find.Query}" : throw new HttpRequestException("429");
            });

        var failure = explorer.Search(seed: 1).Failure!;

        Assert.Equal((FailureKind.Fault, "429", 6), (failure.Kind, failure.Exception!.Message, failure.Steps.Count));
    }

    private sealed class Quota
    {
        public int Left { get; set; } = 2;
    }
}
