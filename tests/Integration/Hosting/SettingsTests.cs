using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;

namespace Ferp.Tests.Integration.Hosting;

public sealed class SettingsTests
{
    [Fact]
    public async Task Options_come_from_all_stores_then_the_state_then_the_key_then_code()
    {
        StoreOptions? seen = null;
        await using var host = await TestHost.StartAsync(
            services => services.AddFerp(Shop.App, "eu").Configure(options => (seen = options).MaxStepsPerTurn += 1),
            ("Ferp:ShutdownGrace", "00:00:09"),
            ("Ferp:MaxQueueLength", "1"),
            ("Ferp:Shop:MaxQueueLength", "2"),
            ("Ferp:Shop:MaxEffectsInFlight", "2"),
            ("ferp:shop:eu:maxEffectsInFlight", "3"),
            ("Ferp:Shop:eu:MaxStepsPerTurn", "3"),
            ("Ferp:Shop:us:MaxQueueLength", "99"));

        Assert.Equal((9, 2, 3, 4), (seen!.ShutdownGrace.Seconds, seen.MaxQueueLength, seen.MaxEffectsInFlight, seen.MaxStepsPerTurn));
    }

    [Fact]
    public async Task Options_from_a_section_of_the_users_choice_reach_the_store()
    {
        var section = new ConfigurationBuilder().AddCommandLine(["--Name=till", "--MaxStepsPerTurn=1"]).Build();
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App).Configure(section));

        var state = await host.Store.RunAsync(Effects.Batch(Effects.Act(Shop.Note(1)), Effects.Act(Shop.Note(2))));

        Assert.Equal(Seq1("1"), state.Notes);
        Assert.StartsWith("Store till: Limit", Assert.Single(host.Logs).Message);
    }

    [Theory]
    [InlineData("Ferp:Shop:MaxQueueLength", "0", "'Shop', MaxQueueLength must be at least 1, but is 0.")]
    [InlineData("Ferp:ShutdownGrace", "-00:00:01", "ShutdownGrace must be between zero and")]
    [InlineData("Ferp:MaxQueueLength", "many", "Ferp:MaxQueueLength")]
    [InlineData("Ferp:Shop:MaxQueueLenght", "5", "'Ferp:Shop:MaxQueueLenght' is not an option of a store. The options are Name, MaxQueueLength,")]
    [InlineData("Ferp:ShutdownGrace", "5", "Write it as hours:minutes:seconds")]
    public async Task A_bad_setting_fails_the_start_and_is_named(string key, string value, string expected)
    {
        var failure = await Assert.ThrowsAnyAsync<Exception>(() => TestHost.StartAsync(services => services.AddScopedFerp(Shop.App), (key, value)));

        Assert.Contains(expected, failure.Message);
    }

    [Fact]
    public async Task A_fault_is_logged_once_with_its_name_and_cause_and_also_reaches_the_users_handler()
    {
        var (faults, broken) = (new List<Fault>(), new TimeoutException());
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App)
            .Configure(options => options.OnFault = faults.Add)
            .AddRunner<GetPrice, int>((_, _) => throw broken));

        await host.Store.SettleAsync(shop => (shop, new GetPrice("tea")), "Refresh");

        Assert.Equal(new(LogLevel.Error, "Store Shop: Effect 'GetPrice' failed after 'Refresh'", broken), Assert.Single(host.Logs));
        Assert.Same(broken, Assert.Single(faults).Exception);
    }

    [Fact]
    public async Task A_warning_is_logged()
    {
        var failing = Subscriptions.Of<Shop>(IDisposable (_) => throw new IOException("port in use")).Retry(Schedule.spaced(TimeSpan.FromHours(1)));
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App with { Subscribe = _ => [failing] }));
        await host.Store.IdleAsync();

        var line = Assert.Single(host.Logs);
        Assert.Equal(LogLevel.Warning, line.Level);
        Assert.EndsWith("port in use", line.Message);
    }
}

[Collection(WholeProcess.Name)]
public sealed class NoLoggerTests
{
    [Fact]
    public async Task With_nowhere_to_log_to_a_fault_goes_to_standard_error()
    {
        await using var provider = new ServiceCollection().AddFerp(Shop.App).Services.BuildServiceProvider();
        var (original, captured) = (Console.Error, new StringWriter());
        Console.SetError(captured);
        try
        {
            await provider.GetRequiredService<Store<Shop>>().SettleAsync(new GetPrice("tea"));
        }
        finally
        {
            Console.SetError(original);
        }

        Assert.Contains("GetPrice has no runner", captured.ToString());
    }

    [Fact]
    public async Task A_section_that_no_app_reads_is_reported_once_with_those_that_are_read()
    {
        await using var host = await TestHost.StartAsync(
            services => services.AddFerp(Shop.App, "eu").Configure(new ConfigurationBuilder().Build().GetSection("Ferp:Chosen")),
            ("Ferp:Shpo:MaxQueueLength", "1"),
            ("Ferp:Shpo:Name", "till"),
            ("Ferp:Shop:eu:Outbx:MaxLength", "1"),
            ("ferp:shop:EU:outbox:MaxLength", "1"),
            ("Ferp:Chosen:Name", "till"));

        Assert.Equal(
            ((string[])["Ferp:Shop:eu:Outbx", "Ferp:Shpo"]).Select(section =>
                $"The settings in '{section}' are not used, because no app reads that section. The apps read Ferp, Ferp:Shop, Ferp:Shop:eu, Ferp:Chosen"),
            host.Logs.Select(line => line.Message).Order(StringComparer.Ordinal));
    }
}
