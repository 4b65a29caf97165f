using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Tests.Integration.Hosting;

public sealed class HealthTests
{
    [Fact]
    public async Task A_store_is_healthy_from_its_start_to_its_stop_and_one_that_is_not_is_named()
    {
        await using var host = new TestHost(services =>
        {
            services.AddHealthChecks().AddFerp();
            services.AddFerp(Shop.App);
            services.AddFerp(Shop.App, "eu");
            services.AddScopedFerp(new App<int>(0));
        });
        Assert.Equal((HealthStatus.Unhealthy, "Shop: It has not started. Shop:eu: It has not started."), await CheckAsync(host));

        await host.Host.StartAsync();
        Assert.Equal((HealthStatus.Healthy, null), await CheckAsync(host));

        await host.Services.GetRequiredKeyedService<Store<Shop>>("eu").StopAsync();
        Assert.Equal((HealthStatus.Unhealthy, "Shop:eu: It has stopped."), await CheckAsync(host));
    }

    [Theory]
    [InlineData(7, HealthStatus.Healthy)]
    [InlineData(8, HealthStatus.Degraded)]
    [InlineData(10, HealthStatus.Unhealthy)]
    public async Task Health_follows_how_near_a_store_is_to_a_limit(int inFlight, HealthStatus expected)
    {
        await using var host = await TestHost.StartAsync(
            services => services.AddFerp(Shop.App).Services.AddHealthChecks().AddFerp(), ("Ferp:MaxEffectsInFlight", "10"));

        await host.Store.RunAsync(Effects.Batch(Enumerable.Repeat(Effects.Delay(TimeSpan.FromHours(1)), inFlight)));

        Assert.Equal(expected, (await CheckAsync(host)).Status);
    }

    [Fact]
    public async Task A_store_held_by_an_action_that_blocks_is_unhealthy_until_it_moves_again()
    {
        var (time, entered) = (new FakeTimeProvider(), TestHost.Signal());
        using var release = new ManualResetEventSlim();
        await using var host = await TestHost.StartAsync(services =>
            services.AddSingleton<TimeProvider>(time).AddFerp(Shop.App).Services.AddHealthChecks().AddFerp());
        var blocked = Task.Factory.StartNew(
            () => host.Store.Dispatch(shop =>
            {
                entered.SetResult();
                release.Wait(TestHost.Patience);
                return (shop, Effects.None);
            }),
            TaskCreationOptions.LongRunning);
        await entered.Task;

        var check = CheckAsync(host);
        SpinWait.SpinUntil(
            () =>
            {
                time.Advance(TimeSpan.FromSeconds(5));
                return check.IsCompleted;
            },
            TestHost.Patience);
        release.Set();
        await blocked;

        Assert.Equal((HealthStatus.Unhealthy, "Shop: A turn has waited 5 seconds. Look for an action, observer or runner that blocks."), await check);
        Assert.Equal(HealthStatus.Healthy, (await CheckAsync(host)).Status);
    }

    private static async Task<(HealthStatus Status, string? Description)> CheckAsync(TestHost host)
    {
        var entry = (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries["ferp"];
        return (entry.Status, entry.Description);
    }
}
