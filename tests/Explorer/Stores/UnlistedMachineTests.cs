using Ferp.StateMachines;

namespace Ferp.Tests.Exploring.Stores;

public class UnlistedMachineTests
{
    private const string Warning = "The machine 'Oven' has subscriptions While it is in On, but they never start";

    private static readonly Machine<Oven, string, string> Flow = new("Oven", Lens<Oven, string>.New(s => s.Phase, phase => _ => new(phase)), (m, app) =>
    {
        m.Configure("Off").Permit("Press", "On");
        m.Configure("On").Permit("Press", "Off");
        app.While("On", _ => [Subscriptions.After(TimeSpan.FromMinutes(1), Flow!.Fire("Press"))]);
    });

    private static readonly App<Oven> App = new(new Oven("Off"));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_test_store_warns_once(bool isDurable)
    {
        List<string> warnings = [];
        var options = new TestStoreOptions { Configure = own => own.OnWarning = warnings.Add };

        App.Test(
            store =>
            {
                store.Dispatch(Flow.Fire("Press"), _ => new("On"));
                store.Dispatch(Flow.Fire("Press"), _ => new("Off"));
            },
            isDurable ? options.Persist<Oven>() : options);

        Assert.StartsWith(Warning, Assert.Single(warnings));
    }

    [Fact]
    public void The_explorer_warns_once()
    {
        var exploration = App.Explore().Dispatch(Flow.Fire("Press")).Search(seed: 1);

        Assert.Single(exploration.Warnings, warning => warning.StartsWith(Warning, StringComparison.Ordinal));
    }

    private sealed record Oven(string Phase);
}
