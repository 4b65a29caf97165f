namespace Ferp.Tests.Integration.Hosting;

public sealed class RegistrationTests
{
    private static readonly Type[] Subjects = [typeof(GetPrice), typeof(GetSalePrice), typeof(GetLabel), typeof(Offers)];

    [Fact]
    public async Task Apps_of_several_types_and_keys_have_a_store_each()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddFerp(Shop.App);
            services.AddFerp(Shop.App, "eu");
            services.AddSingleton(new Version(4, 2)).AddFerp(provider => new App<int>(provider.GetRequiredService<Version>().Major));
        });

        host.Services.GetRequiredService<IDispatcher<Shop>>().Dispatch(Shop.Note("plain"));
        host.Services.GetRequiredKeyedService<IDispatcher<Shop>>("eu").Dispatch(Shop.Note("eu"));

        Assert.Equal(Seq1("plain"), host.Store.State.Notes);
        Assert.Equal(Seq1("eu"), host.Services.GetRequiredKeyedService<Store<Shop>>("eu").State.Notes);
        Assert.Equal(4, host.Services.GetRequiredService<Store<int>>().State);
    }

    [Fact]
    public async Task A_watcher_that_takes_a_store_is_refused_by_name()
    {
        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(async () => await TestHost.StartAsync(services =>
            services.AddSingleton<Ferp.Functional.Watching.StoreWatcher, NeedsStore>().AddFerp(Shop.App)));

        Assert.StartsWith("A StoreWatcher takes a store in its constructor", refusal.Message);
    }

    [Fact]
    public async Task An_app_in_the_message_style_is_hosted_like_any_other()
    {
        await using var host = await TestHost.StartAsync(services =>
            services.AddFerp(new App<Shop, string>(new(Empty), Effects.Send("hello"), (message, shop) => Shop.Note(message)(shop))));

        Assert.Equal(Seq("hello", "again"), (await host.Store.SendAsync("again")).Notes);
    }

    [Fact]
    public async Task The_start_up_check_lists_what_has_no_runner_before_any_effect_runs()
    {
        var ran = false;
        var failure = await Assert.ThrowsAsync<InvalidOperationException>(() => TestHost.StartAsync(services =>
        {
            services.AddFerp(new App<int>(0) { Observe = _ => ran = true });
            services.AddScopedFerp(Shop.App).AddRunner(new FixedPrice(1)).CheckRunners(filter: Subjects.Contains);
        }));

        Assert.StartsWith("The app 'Shop' has no runner or source for: GetLabel, Offers. ", failure.Message);
        Assert.False(ran);
    }

    [Fact]
    public async Task A_scan_adds_runners_and_sources_but_not_decorators_and_satisfies_the_check()
    {
        Type[] chosen = [typeof(Catalogue), typeof(RunnerTests.OfferSource), typeof(RunnerTests.Doubling)];
        await using var host = await TestHost.StartAsync(services => services.AddScoped<Session>().AddFerp(Shop.App)
            .AddRunnersFrom(typeof(Shop).Assembly, chosen.Contains)
            .CheckRunners(filter: Subjects.Contains));

        Assert.Equal("3", await host.AskAsync(new GetPrice("tea")));
    }

    [Fact]
    public void Misuse_is_refused_where_it_is_written_with_the_mend()
    {
        var services = new ServiceCollection();
        var ferp = services.AddFerp(Shop.App);

        Assert.Contains("its own key", Assert.Throws<InvalidOperationException>(() => services.AddScopedFerp(Shop.App)).Message);
        Assert.Contains("No app 'Shop:eu'", Assert.Throws<InvalidOperationException>(() => services.ConfigureFerp<Shop>("eu")).Message);
        Assert.Contains("use AddSource", Assert.Throws<ArgumentException>(ferp.AddRunner<RunnerTests.OfferSource>).Message);
        Assert.Contains("use AddRunner", Assert.Throws<ArgumentException>(ferp.AddSource<Catalogue>).Message);
        Assert.Contains("Catalogue is not a decorator", Assert.Throws<ArgumentException>(ferp.DecorateRunner<Catalogue>).Message);
        Assert.Contains(
            "GetPrice is served by Catalogue and FixedPrice",
            Assert.Throws<InvalidOperationException>(() => ferp.AddRunnersFrom(typeof(Shop).Assembly, type => type == typeof(Catalogue) || type == typeof(FixedPrice))).Message);
    }

    [Fact]
    public async Task A_decorator_with_nothing_to_wrap_fails_the_start()
    {
        var failure = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            TestHost.StartAsync(services => services.AddFerp(Shop.App).DecorateRunner<RunnerTests.Doubling>()));

        Assert.Contains("decorates the runner of GetPrice, but has none", failure.Message);
    }

    private sealed class NeedsStore(Store<Shop> store) : Ferp.Functional.Watching.StoreWatcher
    {
        public override bool IsEnabled => store.State is not null;
    }
}
