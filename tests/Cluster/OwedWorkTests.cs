using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.Cluster;

public sealed class OwedWorkTests
{
    private static readonly StoreKind<string, string> Loans = new("loan");

    [Fact]
    public async Task A_deadline_and_a_request_in_the_outbox_outlive_deactivation_and_bring_their_key_back()
    {
        var (time, diary, brisk) = (new FakeTimeProvider(), new Diary(), TimeSpan.FromMilliseconds(100));
        using var host = TestSilo.Build(silo =>
        {
            silo.AddMemoryGrainStorageAsDefault().UseInMemoryReminderService().Configure<ReminderOptions>(options => options.MinimumReminderPeriod = brisk);
            silo.AddFerp(Loans, AppOf, options => options.ReminderPeriod = brisk)
                .AddRunner<Chase, string>(async (_, cancel) =>
                {
                    diary.Write("loan", $"try {OutboxDelivery.Current!.Try}");
                    return await diary.AnswerFor("loan").Task.WaitAsync(cancel);
                })
                .Configure(options => (options.TimeProvider, options.ShutdownGrace) = (time, TimeSpan.Zero));
        });
        await host.StartAsync();
        var grains = host.Services.GetRequiredService<IGrainFactory>();
        var loan = grains.GetStore(Loans, "1");
        await loan.SendAsync("lent");
        await diary.UntilAsync("loan", "try 1");
        time.Advance(TimeSpan.FromMinutes(1));

        await grains.GetGrain<global::Orleans.Core.Internal.IGrainManagementExtension>(TestSilo.IdOf(loan)).DeactivateOnIdle();
        await diary.UntilAsync("loan", "try 2");
        diary.AnswerFor("loan").SetResult(" chased");
        await TestSilo.EventuallyAsync(async () => await loan.ReadAsync() == "lent chased");
        time.Advance(TimeSpan.FromDays(90) - TimeSpan.FromMinutes(1));

        await TestSilo.EventuallyAsync(async () => await loan.ReadAsync() == "lent chased lapsed");
        await host.StopAsync();
    }

    private static App<string, string> AppOf(string key) => new("", Effects.None, (news, s) => (s + news, news == "lent" ? Effects.Outbox(new Chase(key)) : Effects.None))
    {
        Subscribe = s => [s == "" ? null : Subscriptions.Deadline("due", TimeSpan.FromDays(90), Effects.Send(" lapsed"))],
    };

    public sealed record Chase(string Key) : Request<string>, IReportsBack<string>
    {
        public object? Answered(string result) => result;
    }
}
