using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;

namespace Ferp.Tests.Keys;

public sealed class StoppingTests
{
    [Fact]
    public async Task Work_in_its_grace_can_still_call_other_keys_and_single_stores_and_jobs_are_left_to_resume()
    {
        var (began, jobStopped) = (new CountdownEvent(2), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        await using var host = await KeyHost.StartAsync((host, services) =>
        {
            services.AddFerp(new App<int>(0));
            host.Add(services, Account.Kind, Account.AppOf).Configure(options => options.ShutdownGrace = KeyHost.Patience).AddRunner<Call, int>(async (call, provider, cancel) =>
            {
                if (call.Key == "job")
                {
                    cancel.Register(() => jobStopped.TrySetResult());
                    return await Bank.Never(call, cancel);
                }

                began.Signal();
                await jobStopped.Task;
                await provider.GetRequiredService<Store<int>>().DispatchAsync(n => (n + 1, Effects.None), cancel: cancel);
                return await provider.GetRequiredService<IStores>().GetStore(Account.Kind, "asleep").AskAsync(new Count(), cancel: cancel);
            });
        });
        await host.Stores.GetStore(Account.Kind, "job").SendAsync(new Work(1));
        await host.Stores.GetStore(Account.Kind, "outbox").SendAsync(new Post(1));
        await host.Stores.GetStore(Account.Kind, "plain").SendAsync(new Count(IsLate: true));
        await host.UntilAsync(() => began.IsSet);

        await host.StopAsync();

        Assert.Empty(host.Faults);
        Assert.Equal((2L, 0L, "job"), (host.Sql("SELECT CAST(json ->> 'Counted' AS bigint) FROM keys WHERE key = 'asleep'"), host.Sql("SELECT count(*) FROM outbox"), host.Sql("SELECT key FROM keys WHERE awake = 1")));
    }

    [Fact]
    public async Task Work_that_waits_for_a_key_whose_grace_ends_first_is_cancelled_and_stores_no_failure()
    {
        var callee = new Kind<Account, Command>("callee");
        await using var host = await KeyHost.StartAsync((host, services) =>
        {
            host.Add(services, callee, Account.AppOf).AddRunner<Call, int>(Bank.Never);
            host.Add(services, Account.Kind, Account.AppOf)
                .Configure(options => (options.ShutdownGrace, options.Outbox) = (TimeSpan.FromMilliseconds(200), new() { Retry = Schedule.Never }))
                .AddRunner<Call, int>((call, provider, cancel) => provider.GetRequiredService<IStores>().GetStore(callee, "b").AskAsync(new Count(IsLate: true), cancel: cancel));
        });
        await host.Stores.GetStore(Account.Kind, "outbox").SendAsync(new Post(1, Reports: true));
        await host.Stores.GetStore(Account.Kind, "plain").SendAsync(new Do(s => (s, new Call("plain", 1).Catch(_ => Effects.Send(new Log(999))))));
        await host.Stores.GetStore(callee, "b").UntilAsync(s => s.Counted == 2);

        await host.StopAsync();

        Assert.Equal(("Call", 0L), (host.Sql("SELECT type FROM outbox WHERE state = 1"), host.Sql("SELECT count(*) FROM keys WHERE key = 'plain'")));
    }

    [Fact]
    public async Task A_watch_ends_as_soon_as_the_host_begins_to_stop()
    {
        await using var bank = await Bank.OpenAsync();
        var watched = bank["a"].WatchAsync().CountAsync().AsTask();

        bank.Host.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication();

        Assert.Equal(1, await watched.WaitAsync(KeyHost.Patience));
    }

    [Fact]
    public async Task Deleting_a_key_waits_for_its_cleanups_and_reports_nothing()
    {
        var cleaned = false;
        await using var host = await KeyHost.StartAsync((host, services) => host.Add(services, Stock.Kind, key => Stock.AppOf(key) with { Subscribe = _ => [Subscriptions.Of<Stock>(Listen)] })
            .Configure(options => options.ShutdownGrace = KeyHost.Patience));
        await host.Stores.GetStore(Stock.Kind, "tea").SendAsync(new Hold(1));

        await host.Stores.GetStore(Stock.Kind, "tea").DeleteAsync();

        Assert.Equal((true, 0), (cleaned, host.Faults.Count));

        IAsyncDisposable Listen(IDispatcher<Stock> _) => Subscriptions.Cleanup(() => Task.Run(() => cleaned = true));
    }

    [Fact]
    public async Task A_clean_stop_does_not_fail_the_last_try_of_a_single_store_whose_outbox_is_set_by_configuration()
    {
        using var folder = new Folder();
        await RunAsync(Bank.Never, async store =>
        {
            await store.SendAsync(new Post(7, Reports: true));
            await Assert.ThrowsAsync<StorageException>(() => store.SendAsync(new Post(8)).AsTask());
        });

        await RunAsync((call, _) => new(call.Number), async store => Assert.Equal(7, (await store.WaitForAsync(s => !s.Numbers.IsEmpty)).Numbers.Single()));

        async Task RunAsync(Func<Call, CancellationToken, ValueTask<int>> partner, Func<Store<Account>, Task> use)
        {
            var builder = Host.CreateEmptyApplicationBuilder(null);
            builder.Configuration.AddInMemoryCollection([new("Ferp:Outbox:MaxLength", "1"), new("Ferp:ShutdownGrace", "0")]);
            builder.Services.AddFerp(Account.AppOf("single")).Persist(folder["single.db"]).AddRunner(partner)
                .Configure(options => options.Outbox = options.Outbox with { Retry = Schedule.Never });
            using var host = builder.Build();
            await host.StartAsync();
            await use(host.Services.GetRequiredService<Store<Account>>()).WaitAsync(KeyHost.Patience);
            await host.StopAsync();
        }
    }
}
