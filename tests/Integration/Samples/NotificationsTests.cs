namespace Ferp.Tests.Integration.Samples;

public class NotificationsTests
{
    [Fact]
    public async Task Each_answer_is_handled_and_every_notification_shown_is_closed()
    {
        using var sample = new SampleProcess("Notifications", []);

        Assert.Equal(0, await sample.ExitAsync());
        Assert.Equal(
            ["Notifications are denied.", "The question was dismissed.", "Could not ask for permission: The desktop did not answer."],
            sample.Lines[..3]);
        Assert.Equal(
            ["[1] Hello", "[1] closed", "[2] Your build has finished", "[2] closed", "[3] Time for tea", "[3] closed"],
            sample.Lines[3..].OrderBy(line => line[1]));
    }
}
