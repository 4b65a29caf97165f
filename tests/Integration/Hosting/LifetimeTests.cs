using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Ferp.Tests.Integration.Hosting;

public sealed class LifetimeTests
{
    private static readonly App<Shop> Greeting = Shop.App with { InitialEffect = Effects.Act(Shop.Note("init")) };

    [Fact]
    public async Task A_dispatch_before_the_host_starts_is_kept_for_after_the_first_turn()
    {
        await using var host = new TestHost(services => services.AddFerp(Greeting));

        Assert.True(host.Store.Dispatch(Shop.Note("early")));
        Assert.Empty(host.Store.State.Notes);
        await host.Host.StartAsync();
        await host.Store.IdleAsync();

        Assert.Equal(Seq("init", "early"), host.Store.State.Notes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_service_can_await_a_dispatch_at_every_stage_of_its_life(bool addedEarlier)
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            Action service = () => services.AddHostedService<Talkative>();
            Action app = () => services.AddFerp(Greeting);
            (addedEarlier ? service + app : app + service)();
        });

        await host.Host.StopAsync();

        Assert.Equal(Seq("init", "starting", "start", "started", "stopping", "stop", "stopped"), host.Store.State.Notes);
        Assert.False(host.Store.Dispatch(Shop.Note("late")));
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public async Task So_can_one_that_runs_concurrently_or_is_put_at_the_front(bool concurrently, bool inFront)
    {
        var cleanups = 0;
        var source = Subscriptions.Of<Shop>(_ => Subscriptions.Cleanup(() => { cleanups++; }));
        await using var host = await TestHost.StartAsync(services =>
        {
            services.Configure<HostOptions>(options => options.ServicesStartConcurrently = options.ServicesStopConcurrently = concurrently);
            services.AddFerp(Greeting with { Subscribe = _ => [source] });
            services.Insert(inFront ? 0 : services.Count, ServiceDescriptor.Singleton<IHostedService, Talkative>());
        });

        await host.Host.StopAsync().WaitAsync(TestHost.Patience);

        Assert.Equal(Seq("init", "starting", "start", "started", "stopping", "stop", "stopped"), host.Store.State.Notes);
        Assert.Equal(1, cleanups);
    }

    [Fact]
    public async Task With_services_that_stop_concurrently_a_store_outlasts_the_slowest()
    {
        var release = TestHost.Signal();
        await using var host = await TestHost.StartAsync(services => services
            .Configure<HostOptions>(options => options.ServicesStopConcurrently = true)
            .AddHostedService(provider => new Talkative(provider.GetRequiredService<Store<Shop>>(), release.Task))
            .AddFerp(Shop.App));

        var stopped = host.Host.StopAsync();
        await host.Store.DispatchAsync(Shop.Note("meanwhile"));
        release.SetResult();
        await stopped.WaitAsync(TestHost.Patience);

        Assert.Equal("stopped", host.Store.State.Notes.Last);
        Assert.False(host.Store.Dispatch(Shop.Note("late")));
    }

    [Fact]
    public async Task Each_of_two_callers_who_stop_a_concurrent_host_at_once_waits_for_its_stores()
    {
        var answer = new TaskCompletionSource<int>();
        await using var host = await TestHost.StartAsync(services => services
            .Configure<HostOptions>(options => options.ServicesStopConcurrently = true)
            .AddFerp(Shop.App).Configure(options => options.ShutdownGrace = TestHost.Patience).AddRunner<GetPrice, int>((_, _) => new(answer.Task)));
        host.Store.Run(Shop.Ask(new GetPrice("tea")));
        async Task<Seq<string>> StopAsync()
        {
            await host.Host.StopAsync();
            return host.Store.State.Notes;
        }

        var stops = Task.WhenAll(Task.Run(StopAsync), Task.Run(StopAsync));
        Assert.True(SpinWait.SpinUntil(() => !host.Store.Run(Effects.None), TestHost.Patience));
        answer.SetResult(5);

        Assert.All(await stops.WaitAsync(TestHost.Patience), notes => Assert.Equal(Seq1("5"), notes));
    }

    [Fact]
    public async Task A_store_that_cannot_start_lets_go_a_service_that_is_waiting_for_a_later_one()
    {
        var error = await Assert.ThrowsAsync<AggregateException>(() => TestHost.StartAsync(services =>
        {
            services.Configure<HostOptions>(options => options.ServicesStartConcurrently = true).AddHostedService<Talkative>();
            services.AddFerp<int>(_ => throw new IOException("no disk"));
            services.AddFerp(Shop.App);
        }));

        Assert.Equal([nameof(IOException), nameof(ObjectDisposedException)], error.InnerExceptions.Select(inner => inner.GetType().Name).Order());
    }

    [Fact]
    public async Task A_request_that_the_server_drains_at_shutdown_still_reaches_the_store()
    {
        var (arrived, release) = (TestHost.Signal(), TestHost.Signal());
        var builder = TestHost.Web();
        builder.Services.AddFerp(Shop.App);
        await using var web = builder.Build();
        web.MapGet("/", async (Store<Shop> store) =>
        {
            arrived.SetResult();
            await release.Task;
            return (await store.DispatchAsync(Shop.Note("drained"))).Notes.Head;
        });
        await web.StartAsync();
        using var client = TestHost.ClientOf(web);
        var response = client.GetStringAsync("/");
        await arrived.Task.WaitAsync(TestHost.Patience);

        var stopped = web.StopAsync();
        release.SetResult();

        Assert.Equal("drained", await response);
        await stopped;
        Assert.False(web.Services.GetRequiredService<Store<Shop>>().Dispatch(Shop.Note("late")));
    }

    [Fact]
    public async Task An_effect_finishes_in_the_grace_period_and_can_still_use_an_app_that_was_added_earlier()
    {
        var answer = new TaskCompletionSource<int>();
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddFerp(new App<int>(0));
            services.AddFerp(Shop.App).Configure(options => options.ShutdownGrace = TestHost.Patience).AddRunner<GetPrice, int>(async (_, run, cancel) =>
            {
                var price = await answer.Task;
                return await run.GetRequiredService<Store<int>>().DispatchAsync(total => (total + price, Effects.None), cancel: cancel);
            });
        });
        host.Store.Run(Shop.Ask(new GetPrice("tea")));

        var stopped = host.Host.StopAsync();
        Assert.True(SpinWait.SpinUntil(() => !host.Store.Run(Effects.None), TestHost.Patience));
        answer.SetResult(5);
        await stopped;

        Assert.Equal(Seq1("5"), host.Store.State.Notes);
        Assert.Empty(host.Logs);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_hosts_shutdown_timeout_cuts_a_longer_grace_short_and_says_so(bool concurrently)
    {
        var token = CancellationToken.None;
        await using var host = await TestHost.StartAsync(services => services
            .Configure<HostOptions>(options => (options.ShutdownTimeout, options.ServicesStopConcurrently) = (TimeSpan.FromMilliseconds(20), concurrently))
            .AddFerp(Shop.App)
            .Configure(options => options.ShutdownGrace = TimeSpan.FromHours(1))
            .AddRunner<GetPrice, int>((_, cancel) =>
            {
                token = cancel;
                return new(new TaskCompletionSource<int>().Task);
            }));
        host.Store.Run(Shop.Ask(new GetPrice("never")));

        await host.Host.StopAsync().WaitAsync(TestHost.Patience);

        Assert.True(token.IsCancellationRequested);
        Assert.Contains("ran out of the host's shutdown timeout", Assert.Single(host.Logs).Message);
    }

    [Fact]
    public async Task An_action_that_blocks_holds_neither_the_hosts_stop_nor_its_disposal()
    {
        var (entered, release) = (TestHost.Signal(), TestHost.Signal());
        var host = await TestHost.StartAsync(services =>
            services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromMilliseconds(20)).AddFerp(Shop.App));
        var blocked = Task.Factory.StartNew(
            () => host.Store.Dispatch(shop =>
            {
                entered.SetResult();
                release.Task.Wait(2 * TestHost.Patience);
                return (shop, Effects.None);
            }),
            TaskCreationOptions.LongRunning);
        await entered.Task;

        await host.Host.StopAsync().WaitAsync(TestHost.Patience);
        await host.DisposeAsync().AsTask().WaitAsync(TestHost.Patience);

        Assert.False(blocked.IsCompleted);
        release.SetResult();
    }

    [Fact]
    public async Task A_host_that_is_disposed_without_a_stop_cleans_up_its_subscriptions()
    {
        var cleanups = 0;
        var source = Subscriptions.Of<Shop>(_ => Subscriptions.Cleanup(() => { cleanups++; }));
        var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App with { Subscribe = _ => [source] }));

        await host.DisposeAsync();

        Assert.Equal(1, cleanups);
    }

    [Fact]
    public async Task A_caller_who_waits_for_a_host_that_never_starts_is_let_go()
    {
        var host = new TestHost(services => services.AddFerp(Shop.App));
        var waiting = host.Store.DispatchAsync(Shop.Note("early")).AsTask();

        await host.DisposeAsync();

        Assert.Contains("it had not started", (await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting)).Message);
    }

    [Fact]
    public async Task In_a_container_with_no_host_the_store_starts_when_resolved_and_stops_on_synchronous_disposal()
    {
        var provider = new ServiceCollection().AddFerp(Greeting).AddRunner<Catalogue>().Services.BuildServiceProvider();
        var store = provider.GetRequiredService<Store<Shop>>();

        Assert.Equal(Seq("init", "3"), (await store.SettleAsync(Shop.Ask(new GetPrice("tea")))).Notes);
        provider.Dispose();

        Assert.False(store.Dispatch(Shop.Note("late")));
    }

    [Fact]
    public async Task A_test_that_removes_the_hosted_services_still_gets_a_working_store()
    {
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Greeting).AddRunner<Catalogue>().Services.RemoveAll<IHostedService>());

        Assert.Equal("init 3", await host.AskAsync(new GetPrice("tea")));
    }

    private sealed class Talkative(IDispatcher<Shop> shop, Task? beforeLastWord = null) : IHostedLifecycleService
    {
        public Task StartingAsync(CancellationToken cancellationToken) => Say("starting");

        public Task StartAsync(CancellationToken cancellationToken) => Say("start");

        public Task StartedAsync(CancellationToken cancellationToken) => Say("started");

        public Task StoppingAsync(CancellationToken cancellationToken) => Say("stopping");

        public Task StopAsync(CancellationToken cancellationToken) => Say("stop");

        public async Task StoppedAsync(CancellationToken cancellationToken)
        {
            await (beforeLastWord ?? Task.CompletedTask);
            await Say("stopped");
        }

        private async Task Say(string stage) => await shop.DispatchAsync(Shop.Note(stage));
    }
}
