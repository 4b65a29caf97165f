using LanguageExt.Common;

namespace Ferp.Tests.Integration.Hosting;

public sealed class RunnerTests
{
    [Fact]
    public async Task One_class_answers_each_request_that_it_has_an_interface_for_and_those_derived_from_them()
    {
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App).AddRunner<Catalogue>());

        await host.AskAsync(new GetPrice("tea"));
        await host.AskAsync(new GetSalePrice("milk"));

        Assert.Equal("3 4 TEA", await host.AskAsync(new GetLabel("tea")));
    }

    [Fact]
    public async Task An_ordinary_service_answers_for_every_app_without_a_later_runner_of_its_own()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddFerp(Shop.App, "earlier").AddRunner(new FixedPrice(1));
            services.AddFerp(Shop.App, "none");
            services.AddScoped<IEffectRunner<GetPrice, int>>(_ => new FixedPrice(2));
            services.AddFerp(Shop.App, "later").AddRunner(new FixedPrice(3));
        });

        Assert.Equal("2", await host.AskAsync(new GetPrice("tea"), "earlier"));
        Assert.Equal("2", await host.AskAsync(new GetPrice("tea"), "none"));
        Assert.Equal("3", await host.AskAsync(new GetPrice("tea"), "later"));
    }

    [Fact]
    public async Task Nothing_is_scanned_and_one_apps_runner_does_not_serve_another()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddFerp(Shop.App, "other").AddRunner<Catalogue>();
            services.AddFerp(Shop.App);
        });

        Assert.Equal("", await host.AskAsync(new GetPrice("tea")));
        Assert.StartsWith("GetPrice has no runner.", Assert.Single(host.Logs).Exception!.Message);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_typed_http_client_is_a_runner_whichever_is_registered_first(bool clientFirst)
    {
        await using var server = TestHost.Web().Build();
        server.MapGet("/labels/{sku}", (string sku) => $"fine {sku}");
        await server.StartAsync();
        await using var host = await TestHost.StartAsync(services =>
        {
            Action client = () => services.AddHttpClient<RemoteLabels>(http => http.BaseAddress = new(server.Urls.Single()))
                .ConfigurePrimaryHttpMessageHandler(TestHost.Direct);
            Action app = () => services.AddFerp(Shop.App).AddRunner<RemoteLabels>();
            (clientFirst ? client + app : app + client)();
        });

        Assert.Equal("fine tea", await host.AskAsync(new GetLabel("tea")));
    }

    [Fact]
    public async Task Overlapping_runs_each_have_a_scope_that_is_disposed_after_the_run_and_before_its_action()
    {
        var release = TestHost.Signal();
        await using var host = await TestHost.StartAsync(services => services.AddScoped<Session>().AddFerp(Shop.App)
            .AddRunner<GetLabel, string>(async (_, scope, _) =>
            {
                var session = scope.GetRequiredService<Session>();
                await release.Task;
                return $"{session.Id}";
            }));
        var disposedFirst = new List<bool>();
        var ask = new GetLabel("tea").Map(id => Effects.Thunk(() =>
        {
            disposedFirst.Add(host.Journal.Contains($"disposed {id}"));
            return Effects.Act(Shop.Note(id));
        }));

        var settled = host.Store.SettleAsync(Effects.Batch(ask, ask));
        Assert.Empty(host.Journal);
        release.SetResult();

        Assert.Equal(2, (await settled).Notes.Distinct().Count());
        Assert.Equal([true, true], disposedFirst);
    }

    [Fact]
    public async Task The_scope_of_a_run_that_throws_or_is_cancelled_is_disposed()
    {
        await using var host = await TestHost.StartAsync(services => services.AddScoped<Session>().AddFerp(Shop.App)
            .AddRunner<GetPrice, int>(async (request, scope, cancel) =>
            {
                scope.GetRequiredService<Session>();
                await Task.Delay(request.Sku == "slow" ? Timeout.Infinite : throw new TimeoutException(), cancel);
                return 0;
            }));

        await host.AskAsync(new GetPrice("broken"));
        Assert.Single(host.Journal);
        host.Store.Run(Shop.Ask(new GetPrice("slow")).Cancellable("slow"));
        host.Store.Run(Effects.Cancel("slow"));

        Assert.True(SpinWait.SpinUntil(() => host.Journal.Count == 2, TestHost.Patience));
        Assert.IsType<TimeoutException>(Assert.Single(host.Logs).Exception);
    }

    [Fact]
    public async Task A_scope_that_fails_to_dispose_is_a_fault_and_the_answer_still_arrives()
    {
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App).AddRunner<Leaky>());

        Assert.Equal("7", await host.AskAsync(new GetPrice("tea")));
        Assert.IsType<IOException>(Assert.Single(host.Logs).Exception);
    }

    [Fact]
    public async Task A_runner_can_take_the_store_and_its_dispatcher_even_for_the_first_effect()
    {
        await using var host = await TestHost.StartAsync(services =>
            services.AddFerp(Shop.App with { InitialEffect = Shop.Ask(new GetPrice("first")) }).AddRunner<Reporting>());
        await host.Store.IdleAsync();

        Assert.Equal("progress 1 progress 3", await host.AskAsync(new GetPrice("second")));
    }

    [Fact]
    public async Task A_replacement_wins_over_later_runners_and_keeps_the_decorators_with_the_last_outermost()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddFerp(Shop.App)
                .DecorateRunner<Doubling>()
                .DecorateRunner<GetPrice, int>(async (request, inner, cancel) => await inner.RunAsync(request, cancel) + 1);
            services.ConfigureFerp<Shop>().ReplaceRunner(new FixedPrice(10)).AddRunner<Catalogue>();
        });

        Assert.Equal("21", await host.AskAsync(new GetPrice("tea")));
        Assert.Equal(["decorator disposed"], host.Journal);
    }

    [Fact]
    public async Task A_decorator_of_a_derived_request_wraps_the_runner_of_its_base_for_that_request_alone()
    {
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App).AddRunner(new FixedPrice(10))
            .DecorateRunner<GetSalePrice, int>(async (request, inner, cancel) => await inner.RunAsync(request, cancel) / 2));

        await host.AskAsync(new GetSalePrice("tea"));

        Assert.Equal("5 10", await host.AskAsync(new GetPrice("tea")));
    }

    [Fact]
    public async Task Built_in_requests_use_the_hosts_clock_and_can_be_replaced_or_decorated()
    {
        await using var host = await TestHost.StartAsync(services => services
            .AddSingleton<TimeProvider>(new FakeTimeProvider(new(2031, 1, 1, 0, 0, 0, TimeSpan.Zero)))
            .AddFerp(Shop.App)
            .ReplaceRunner<IdRequest, Guid>((_, _) => new(Guid.Empty))
            .DecorateRunner<RandomRequest, int>(async (range, inner, cancel) => -await inner.RunAsync(range, cancel)));

        var answers = from now in Effects.Now from id in Effects.NewId from roll in Effects.Random(6, 7) select (now.Year, id, roll);

        Assert.Equal($"{(2031, Guid.Empty, -6)}", await host.AskAsync(answers));
    }

    [Fact]
    public async Task A_runner_that_cannot_be_made_fails_its_request_with_the_containers_reason()
    {
        await using var host = await TestHost.StartAsync(services =>
            services.AddTransient<Catalogue>(_ => throw new InvalidOperationException("no database")).AddFerp(Shop.App).AddRunner<Catalogue>());

        var state = await host.Store.SettleAsync(new GetPrice("tea").Match(_ => Effects.None, (Error error) => Effects.Act(Shop.Note(error.Message))));

        Assert.Equal(Seq1("no database"), state.Notes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_source_is_a_service_whose_scope_lasts_as_long_as_its_subscription(bool ordinary)
    {
        var app = Shop.App with { Subscribe = shop => [shop.Notes.Contains("off") ? null : Subscriptions.From(new Offers(2), (int offer) => Shop.Note(offer))] };
        await using var host = await TestHost.StartAsync(services =>
        {
            var ferp = services.AddScoped<Session>().AddFerp(app);
            _ = ordinary ? services.AddScoped<ISubscriptionSource<Offers, int>, OfferSource>() : ferp.AddSource<OfferSource>().Services;
        });

        Assert.Equal(Seq("1", "2"), (await host.Store.WaitForAsync(shop => shop.Notes.Count == 2)).Notes);
        Assert.Empty(host.Journal);
        host.Store.Dispatch(Shop.Note("off"));

        Assert.True(SpinWait.SpinUntil(() => host.Journal.Count == 1, TestHost.Patience));
        Assert.Empty(host.Logs);
    }

    internal sealed class Doubling(IEffectRunner<GetPrice, int> inner, Journal journal) : IEffectRunner<GetPrice, int>, IDisposable
    {
        public async ValueTask<int> RunAsync(GetPrice request, CancellationToken cancel) => 2 * await inner.RunAsync(request, cancel);

        public void Dispose() => journal.Enqueue("decorator disposed");
    }

    internal sealed class OfferSource(Session session) : ISubscriptionSource<Offers, int>
    {
        public async Task RunAsync(Offers feed, Func<int, ValueTask<bool>> emit, CancellationToken cancel)
        {
            for (var offer = 1; offer <= feed.Count; offer++)
            {
                await emit(offer);
            }

            await Task.Delay(Timeout.Infinite, cancel);
            GC.KeepAlive(session);
        }
    }

    /// <summary>Dispatches a note, and answers with how many notes the store then has.</summary>
    internal sealed class Reporting(Store<Shop> store, IDispatcher<Shop> dispatcher) : IEffectRunner<GetPrice, int>
    {
        public async ValueTask<int> RunAsync(GetPrice request, CancellationToken cancel)
        {
            await dispatcher.DispatchAsync(Shop.Note("progress"), cancel: cancel);
            return store.State.Notes.Count;
        }
    }

    private sealed class RemoteLabels(HttpClient http) : IEffectRunner<GetLabel, string>
    {
        public async ValueTask<string> RunAsync(GetLabel request, CancellationToken cancel) => await http.GetStringAsync($"labels/{request.Sku}", cancel);
    }

    private sealed class Leaky : IEffectRunner<GetPrice, int>, IDisposable
    {
        public ValueTask<int> RunAsync(GetPrice request, CancellationToken cancel) => new(7);

        public void Dispose() => throw new IOException();
    }
}
