namespace Ferp.Tests.Integration.Hosting;

public sealed class ScopedStoreTests
{
    [Fact]
    public async Task Each_scope_has_a_store_of_its_own_made_from_its_services()
    {
        await using var host = await TestHost.StartAsync(services => services.AddScoped<Session>()
            .AddScopedFerp(scope => new App<Guid>(scope.GetRequiredService<Session>().Id), "session"));
        await using var first = host.Services.CreateAsyncScope();
        await using var second = host.Services.CreateAsyncScope();

        await first.ServiceProvider.GetRequiredKeyedService<IDispatcher<Guid>>("session").DispatchAsync(_ => (Guid.Empty, Effects.None));

        Assert.Equal(Guid.Empty, first.ServiceProvider.GetRequiredKeyedService<Store<Guid>>("session").State);
        Assert.Equal(second.ServiceProvider.GetRequiredService<Session>().Id, second.ServiceProvider.GetRequiredKeyedService<Store<Guid>>("session").State);
    }

    [Theory]
    [InlineData("scope")]
    [InlineData("scope, synchronously")]
    [InlineData("host")]
    public async Task A_scoped_store_stops_with_its(string ending)
    {
        var cleaned = TestHost.Signal();
        var source = Subscriptions.Of<Shop>(_ => Subscriptions.Cleanup(async () =>
        {
            await Task.Yield();
            cleaned.SetResult();
        }));
        await using var host = await TestHost.StartAsync(services => services.AddScopedFerp(Shop.App with { Subscribe = _ => [source] }));
        var scope = host.Services.CreateAsyncScope();
        var store = scope.ServiceProvider.GetRequiredService<IDispatcher<Shop>>();

        if (ending == "scope, synchronously")
        {
            scope.Dispose();
            await cleaned.Task.WaitAsync(TestHost.Patience);
        }
        else
        {
            await (ending == "host" ? host.Host.StopAsync() : scope.DisposeAsync().AsTask());
        }

        Assert.True(cleaned.Task.IsCompleted);
        Assert.False(store.Dispatch(Shop.Note("late")));
        Assert.Empty(host.Logs);
    }

    [Fact]
    public async Task A_runner_gets_the_store_that_it_works_for_and_its_scope_does_not_stop_that_store()
    {
        await using var host = await TestHost.StartAsync(services =>
            services.AddScopedFerp(Shop.App with { InitialEffect = Shop.Ask(new GetPrice("first")) }).AddRunner<RunnerTests.Reporting>());
        await using var scope = host.Services.CreateAsyncScope();
        var store = scope.ServiceProvider.GetRequiredService<Store<Shop>>();
        await store.IdleAsync();

        var state = await store.SettleAsync(Shop.Ask(new GetPrice("second")));

        Assert.Equal(Seq("progress", "1", "progress", "3"), state.Notes);
    }

    [Fact]
    public async Task A_runner_gets_another_apps_store_from_the_same_circuit()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddScopedFerp(new App<int>(0));
            services.AddScopedFerp(Shop.App).AddRunner<GetPrice, int>((_, run, cancel) =>
                run.GetRequiredService<Store<int>>().DispatchAsync(count => (count + 1, Effects.None), cancel: cancel));
        });
        await using var scope = host.Services.CreateAsyncScope();
        var store = scope.ServiceProvider.GetRequiredService<Store<Shop>>();

        await store.SettleAsync(Shop.Ask(new GetPrice("tea")));
        await store.SettleAsync(Shop.Ask(new GetPrice("tea")));

        Assert.Equal(2, scope.ServiceProvider.GetRequiredService<Store<int>>().State);
    }

    [Fact]
    public async Task The_host_keeps_nothing_of_a_scope_that_has_ended()
    {
        await using var host = await TestHost.StartAsync(services => services.AddScopedFerp(_ => new App<object>(new object())));

        var state = await Task.Run(async () =>
        {
            await using var scope = host.Services.CreateAsyncScope();
            return new WeakReference(scope.ServiceProvider.GetRequiredService<Store<object>>().State);
        });

        Assert.True(SpinWait.SpinUntil(
            () =>
            {
                GC.Collect();
                return !state.IsAlive;
            },
            TestHost.Patience));
    }
}
