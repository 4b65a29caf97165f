using Ferp.Tests.Keys;
using Microsoft.Extensions.Configuration;

namespace Ferp.Tests.Orders;

public sealed class ProgramTests
{
    [Fact]
    public async Task One_command_starts_the_service_its_partners_its_page_and_the_inspector()
    {
        using var sample = new SampleProcess("Orders", ["--urls", "http://127.0.0.1:0", "--grace", "0"], ("DOTNET_ENVIRONMENT", "Development"));
        var address = await sample.AddressAsync();

        var placed = await RunningShop.CallAsync(new(address, "orders"), HttpMethod.Post, RunningShop.Buying(), ("Idempotency-Key", "first"));
        await sample.LineAsync($"{placed["number"]} mailed shipped");

        Assert.StartsWith("TRK-", (await GetAsync($"{placed.Location}"))["tracking"]);
        Assert.Contains("Place order", $"{(await GetAsync("/")).Body}");
        Assert.Equal("Healthy", $"{(await GetAsync("/health")).Body}");
        Assert.Equal(HttpStatusCode.OK, (await GetAsync((await sample.LineAsync(@"http://\S+/ferp\S*")).Value)).Code);
        Assert.DoesNotContain(sample.Lines, line => line.Split(':')[0] is "fail" or "warn");

        Task<Answer> GetAsync(string path) => RunningShop.CallAsync(new(address, path), HttpMethod.Get);
    }

    [ServerFact]
    [Trait("Category", "Long")]
    public async Task A_standby_that_is_told_to_stop_exits_cleanly()
    {
        string[] arguments = ["--urls", "http://127.0.0.1:0", "--postgres", Server.Shared.ConnectionString];
        using var owner = new SampleProcess("Orders", arguments);
        await owner.AddressAsync();
        using var standby = new SampleProcess("Orders", arguments);
        await standby.LineAsync("waits as a standby");

        using var signal = System.Diagnostics.Process.Start("sh", ["-c", $"kill -TERM {standby.Id}"]);

        Assert.Equal(0, await standby.ExitAsync());
    }

    [Theory]
    [InlineData("--data", "--data= ")]
    [InlineData("--grace", "--grace=NaN")]
    [InlineData("--grace", "--grace=-1")]
    [InlineData("--partners", "--partners=nowhere")]
    [InlineData("--secret", "--partners=http://127.0.0.1")]
    [InlineData("--secret", "--secret=short")]
    [InlineData("--postgres", "--redis=127.0.0.1:1")]
    [InlineData("--silo-port", "--silo-port=0")]
    public void A_bad_option_is_refused_by_name(string name, string option) =>
        Assert.StartsWith(name, (string)Settings.Read(new ConfigurationBuilder().AddCommandLine([option]).Build()));
}
