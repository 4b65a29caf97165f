namespace Ferp.Tests.Cluster;

[Collection(nameof(OneSilo))]
public sealed class MisuseTests(TestSilo silo)
{
    [Fact]
    public async Task A_bad_name_key_id_or_option_is_named()
    {
        Refused("1 to 64 ASCII", () => new StoreKind<int, int>("a:b"));
        Refused("base type", () => new StoreKind<int, object>("any"));
        Refused("1 to 512 characters", () => silo.Note(""));
        Refused("has 513", () => silo.Note(new('k', 513)));
        Refused("surrogate", () => silo.Note("a\ud800"));
        Refused("MaxIds must be", () => TestSilo.Build(builder => builder.AddFerp(TestSilo.Notes, silo.Diary.AppOf, options => options.MaxIds = 0)));
        Assert.Contains("1 to 256", (await Assert.ThrowsAsync<ArgumentException>(async () => await silo.Note().SendAsync(new Ask(), ""))).Message);

        static void Refused(string message, Func<object> use) => Assert.Contains(message, Assert.Throws<ArgumentException>(use).Message);
    }

    [Fact]
    public async Task A_caller_that_disagrees_with_the_silo_is_told_how()
    {
        await RefusedAsync("has no kind named 'unknown'", silo.Client.GetStore(new StoreKind<int, int>("unknown"), "k").SendAsync(1));
        await RefusedAsync("Not this key.", silo.Client.GetStore(TestSilo.Sums, "no app").ReadAsync());
        await RefusedAsync("does not fit this silo's Int32", silo.Client.GetStore(new StoreKind<int, string>("sum"), "k").SendAsync("one"));
        await RefusedAsync("has no case", silo.Client.GetStore(new StoreKind<int, Edit>("sum"), "k").SendAsync(new Ask()));
        await RefusedAsync("was applied, but this caller cannot read", silo.Client.GetStore(new StoreKind<int, int>("sum"), "k").SendAsync(3));

        Assert.Equal(3, await silo.Grains.GetStore(TestSilo.Sums, "k").ReadAsync());

        static async Task RefusedAsync(string message, ValueTask<int> sent) =>
            Assert.Contains(message, (await Assert.ThrowsAsync<InvalidOperationException>(sent.AsTask)).Message);
    }

    [Theory]
    [InlineData("no storage", "needs a grain storage named 'Default'")]
    [InlineData("no reminders", "has subscriptions, which need reminders")]
    [InlineData("a short period", "lower ReminderOptions.MinimumReminderPeriod")]
    [InlineData("twice", "has been added already")]
    [InlineData("Persist", "durable already")]
    public async Task A_silo_that_is_set_up_wrongly_says_how_to_mend_it(string mistake, string message)
    {
        var failure = await Assert.ThrowsAnyAsync<Exception>(async () =>
        {
            using var host = TestSilo.Build(builder =>
            {
                var notes = builder.AddFerp(TestSilo.Notes, silo.Diary.AppOf, options => options.ReminderPeriod = TimeSpan.FromSeconds(1));
                _ = mistake switch
                {
                    "no reminders" => builder.AddMemoryGrainStorageAsDefault(),
                    "a short period" => builder.AddMemoryGrainStorageAsDefault().UseInMemoryReminderService(),
                    "twice" => builder.AddFerp(new StoreKind<Journal, int>("note"), Journal.AppOf),
                    "Persist" => notes.Persist(_ => throw new NotSupportedException()),
                    _ => (object)builder,
                };
            });
            await host.StartAsync();
            try
            {
                await host.Services.GetRequiredService<IGrainFactory>().GetStore(TestSilo.Notes, "k").ReadAsync();
            }
            finally
            {
                await host.StopAsync();
            }
        });

        Assert.Contains(message, failure.Message);
    }
}
