namespace Ferp.Tests.Properties.Docs;

public class SubscriptionsPage
{
    #region list
    record Prices(string Sku) : Feed<decimal>;
    record Charge(Guid Order) : Request<Unit>;

    record Till(bool Open, string Sku, decimal Price = 0, int Minutes = 0, Option<Guid> Paying = default)
    {
        public static IEnumerable<Sub?> Subscribe(Till s) =>
        [
            s.Open ? Subscriptions.Every<Till>(TimeSpan.FromMinutes(1), Tick) : null,
            Subscriptions.From(new Prices(s.Sku), Priced).Retry(Schedule.spaced(5 * seconds)),
            .. s.Paying.Map(order => Subscriptions.Job(order, new Charge(order).Map(_ => Effects.Act<Till>(Paid)))),
        ];

        static (Till, Eff) Tick(Till s) => (s with { Minutes = s.Minutes + 1 }, Effects.None);
        static (Till, Eff) Paid(Till s) => (s with { Paying = None }, Effects.None);
        static Func<Till, (Till, Eff)> Priced(decimal price) => s => (s with { Price = price }, Effects.None);
    }
    #endregion

    #region custom
    static IDisposable WatchFolder(IDispatcher<Seq<string>> dispatcher, string path)
    {
        var watcher = new FileSystemWatcher(path);
        watcher.Created += (_, file) => dispatcher.Dispatch(names => (names.Add(file.Name!), Effects.None));
        watcher.EnableRaisingEvents = true;
        return watcher;
    }

    static Sub Inbox(string path) => Subscriptions.Of<Seq<string>, string>(WatchFolder, path);
    #endregion

    [Fact]
    public void A_timer_a_feed_and_a_job_follow_the_state()
    {
        var rig = new Rig<Till>(
            new(new(true, "tea", Paying: Guid.NewGuid())) { Subscribe = Till.Subscribe },
            options => options.Runners = options.Runners.With(new OnePrice()).With<Charge, Unit>((_, _) => new(unit)));

        rig.Time.Advance(TimeSpan.FromMinutes(2));

        Assert.Equal(new Till(true, "tea", 3, 2), rig.Store.State);
    }

    [Fact]
    public async Task A_custom_source_dispatches()
    {
        var folder = Directory.CreateTempSubdirectory();
        await using (var store = new App<Seq<string>>(Empty) { Subscribe = _ => [Inbox(folder.FullName)] }.Start())
        {
            await File.WriteAllTextAsync(Path.Combine(folder.FullName, "letter"), "");
            Assert.Equal("letter", (await store.WaitForAsync(names => !names.IsEmpty).Soon()).Head);
        }

        folder.Delete(recursive: true);
    }

    sealed class OnePrice : ISubscriptionSource<Prices, decimal>
    {
        public async Task RunAsync(Prices feed, Func<decimal, ValueTask<bool>> emit, CancellationToken cancel) => await emit(feed.Sku.Length);
    }
}
