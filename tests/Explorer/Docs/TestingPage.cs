namespace Ferp.Tests.Exploring.Docs;

public class TestingPage
{
    private readonly App<SearchBox> app = new(new SearchBox());

    [Fact]
    public void A_test_plays_the_outside()
    {
        app.Test(store =>
        {
            store.Dispatch(SearchBox.Typed("tea"), s => s with { Query = "tea" });
            store.Answer(new Find("tea"), "green, black");
            store.Receive("Found", s => s with { Results = "green, black" });
        });
    }

    [Fact]
    public void A_failure_reads_as_the_page_shows() => Page.AssertShows("testing.md", Assert.Throws<TestStoreException>(() => app.Test(store =>
    {
        store.Dispatch(SearchBox.Typed("tea"), s => s with { Query = "tea" });
        store.Answer(new Find("tea"), "green, black");
        store.Receive("Found", s => s with { Results = "green" });
    })).Message);

    [Fact]
    public void A_relaxed_test_checks_only_what_it_says()
    {
        app.Test(store =>
        {
            store.Exhaustive = false;
            store.Dispatch(SearchBox.Typed("tea"));
            store.Dispatch(SearchBox.Typed("teapot"), s => s with { Query = "teapot" });
            store.ExpectRequests(new Find("tea"), new Find("teapot"));
        });
    }

    [Fact]
    public async Task Runners_come_from_a_container()
    {
        await using var services = new ServiceCollection().AddFerp(app).AddRunner<FindRunner>().Services.BuildServiceProvider();

        var options = new TestStoreOptions { Runners = services.GetFerpRunners<SearchBox>() };
        app.Test(store =>
        {
            store.Dispatch(SearchBox.Typed("tea"), s => s with { Query = "tea" });
            store.Receive("Found", s => s with { Results = "all about tea" });
        }, options);
    }

    [Fact]
    public void A_tester_checks_names()
    {
        var options = new TestStoreOptions { Runners = EffectRunners.Default.With(new FindRunner()) };

        using var tester = new Tester<SearchBox>(new SearchBox(), options);
        tester.WillDefer("Find").WillAct("Found").FromAction(SearchBox.Typed("tea")).Verify();

        Assert.Equal(["Act(Typed)", "Defer(Find)", "Act(Found)"], tester.Hit);
        Assert.Equal(["Act(Typed)"], tester.Unexpected);
        Assert.Equal("all about tea", tester.State.Results);
    }

    internal sealed class FindRunner : IEffectRunner<Find, string>
    {
        public async ValueTask<string> RunAsync(Find request, CancellationToken cancel)
        {
            await Task.Yield();
            return $"all about {request.Query}";
        }
    }
}
