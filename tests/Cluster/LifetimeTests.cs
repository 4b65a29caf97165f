namespace Ferp.Tests.Cluster;

[Collection(nameof(OneSilo))]
public sealed class LifetimeTests(TestSilo silo)
{
    private Diary Diary => silo.Diary;

    [Theory]
    [InlineData("effect")]
    [InlineData("subscription")]
    public async Task A_store_is_not_collected_while_something_runs_and_is_once_it_has_ended(string running)
    {
        var (busy, idle) = (silo.Grains.GetStore(TestSilo.Brisk, running), silo.Grains.GetStore(TestSilo.Brisk, $"no {running}"));
        await busy.SendAsync(running == "effect" ? new Ask() : new Listen(true));
        await idle.SendAsync(new Append("a"));

        await CollectedAsync(idle);
        await silo.CollectIdleAsync();

        Assert.True(await silo.IsActiveAsync(busy));
        Assert.Equal(running == "effect" ? "initial, asked" : "initial, listening", Diary.Take(running));
        Diary.AnswerFor(running).SetResult("!");
        await busy.SendAsync(new Listen(false));
        await CollectedAsync(busy);
        Assert.Equal(running == "effect" ? "?!" : "", (await busy.ReadAsync()).Text);
    }

    [Fact]
    public async Task The_reminder_is_set_before_a_state_with_subscriptions_is_written_and_for_no_other()
    {
        var (note, atWrite) = (silo.Note(), new List<bool>());
        silo.Storage.BeforeWrite = async address => atWrite.AddRange(address == note.ToString() ? [await silo.ReminderAsync(note) is not null] : []);

        await note.SendAsync(new Append("a"));
        await note.SendAsync(new Listen(true));

        silo.Storage.BeforeWrite = null;
        Assert.Equal([false, false, true], atWrite);
    }

    [Fact]
    public async Task A_store_with_subscriptions_comes_back_by_itself_until_they_stop()
    {
        var note = silo.Grains.GetStore(TestSilo.Brisk, "comes back");
        await note.SendAsync(new Listen(true));

        await silo.BeginDeactivationAsync(note);
        await Diary.UntilAsync(note.Key, "cleaned up");
        await Diary.UntilAsync(note.Key, "listening");

        await note.SendAsync(new Listen(false));
        await TestSilo.EventuallyAsync(async () => await silo.ReminderAsync(note) is null);
        await note.SendAsync(new Listen(true));
        Assert.NotNull(await silo.ReminderAsync(note));
        await note.SendAsync(new Listen(false));
    }

    [Fact]
    public async Task A_reminder_that_has_been_lost_is_set_again()
    {
        var note = silo.Grains.GetStore(TestSilo.Brisk, "lost reminder");
        await note.SendAsync(new Listen(true));
        var service = silo.Services.GetRequiredService<IReminderTable>();
        string? removed = null;

        await TestSilo.EventuallyAsync(async () => await service.RemoveRow(TestSilo.IdOf(note), "ferp", (removed = (await silo.ReminderAsync(note))!.ETag)!));

        await TestSilo.EventuallyAsync(async () => await silo.ReminderAsync(note) is { } again && again.ETag != removed);
        await note.SendAsync(new Listen(false));
    }

    [Fact]
    public async Task Deactivation_cleans_up_and_stores_the_result_of_an_effect_that_ends_in_its_grace()
    {
        var note = silo.Note();
        await note.SendAsync(new Listen(true));
        await note.SendAsync(new Ask());

        await silo.BeginDeactivationAsync(note);
        await Diary.UntilAsync(note.Key, "cleaned up");
        var late = note.SendAsync(new Append("late"));
        Diary.AnswerFor(note.Key).SetResult("!");

        Assert.Equal(("?!late", "listening"), ((await late).Text, Diary.Take(note.Key)));
    }

    [Fact]
    public async Task Deactivation_cancels_an_effect_that_outlasts_its_grace()
    {
        var note = silo.Grains.GetStore(TestSilo.Brisk, "outlasts");
        await note.SendAsync(new Ask());

        await silo.DeactivateAsync(note);

        await Diary.UntilAsync(note.Key, "cancelled");
        Assert.Equal("?", (await note.ReadAsync()).Text);
    }

    private Task CollectedAsync(object store) => TestSilo.EventuallyAsync(async () =>
    {
        await silo.CollectIdleAsync();
        return !await silo.IsActiveAsync(store);
    });
}
