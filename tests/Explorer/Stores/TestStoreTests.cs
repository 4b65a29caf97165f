namespace Ferp.Tests.Exploring.Stores;

public class TestStoreTests
{
    [Fact]
    public void A_request_can_be_answered_failed_or_left_to_time_out() => Shop.App.Test(store =>
    {
        store.Dispatch(Shop.Add("tea"), s => s with { Loading = true });
        Assert.Equal(Seq1(new GetPrice("tea")), store.InFlight<GetPrice>());
        store.Answer(new GetPrice("tea"), 3);
        store.Receive("Priced", s => s with { Loading = false, Lines = Seq1(new Line("tea", 3)) });

        store.Dispatch(Shop.Add("jam"), s => s with { Loading = true });
        store.Fail(new GetPrice("jam"), new IOException("Down."));
        store.Receive(Shop.Failed(""), s => s with { Loading = false, Problem = "Down." });

        store.Dispatch(Shop.Add("oil"), s => s with { Loading = true });
        store.Advance(TimeSpan.FromMilliseconds(4_999));
        store.ExpectRequests(new GetPrice("oil"));
        store.Advance(TimeSpan.FromMilliseconds(1));
        store.Receive("Failed", s => s with { Loading = false, Problem = LanguageExt.Common.Errors.TimedOut.Message });
        store.ExpectRequests();
    });

    [Fact]
    public void Subscriptions_are_asserted_fed_timed_and_ended() => Shop.App.Test(store =>
    {
        store.ExpectSubscriptions();
        store.Dispatch(Shop.Watch("tea"), s => s with { Watching = "tea" });
        store.ExpectSubscriptions("Every", new Prices("tea"));
        store.ExpectSubscriptions("Prices", Subscriptions.Every(Shop.Second, Effects.None));
        store.Emit(new Prices("tea"), 4);
        store.Receive("Priced", s => s with { Lines = Seq1(new Line("tea", 4)) });
        store.Advance(2 * Shop.Second);
        store.Receive(Shop.Tick, s => s with { Ticks = 1 });
        store.Receive(Shop.Tick, s => s with { Ticks = 2 });
        store.End(new Prices("tea"));
        store.Receive(Shop.Unwatch, s => s with { Watching = None });
        store.ExpectSubscriptions();
    });

    [Fact]
    public void A_source_of_ones_own_runs_only_once_released_and_is_cleaned_up_even_when_the_test_fails()
    {
        List<string> log = [];
        var app = new App<int>(0) { Subscribe = _ => [Subscriptions.Of<int, List<string>>(Listen, log)] };

        Assert.Throws<DivideByZeroException>(() => app.Test(store =>
        {
            store.Emit("Listen", Effects.Act<int>(n => (n + 1, Effects.None), "Faked"));
            store.Receive("Faked", _ => 1);
            Assert.Empty(log);
            store.Release("Listen");
            throw new DivideByZeroException();
        }));

        Assert.Equal(["started", "cleaned"], log);

        static IDisposable Listen(IDispatcher<int> dispatcher, List<string> log)
        {
            log.Add("started");
            dispatcher.Dispatch(n => (n + 1, Effects.None), "Never asserted");
            return Subscriptions.Cleanup(() => log.Add("cleaned"));
        }
    }

    [Fact]
    public void Deferred_work_is_answered_by_name_or_released() => Shop.App.Test(store =>
    {
        var load = Effects.Defer(() => Task.Run(() => Effects.Act(Shop.Failed("real"))), name: "Load");

        store.Run(load);
        store.Answer("Load", Effects.Act(Shop.Failed("fake")));
        store.Receive("Failed", s => s with { Problem = "fake" });
        store.Run(load);
        store.Release("Load");
        store.Receive("Failed", s => s with { Problem = "real" });
    });

    [Fact]
    public void Messages_are_received_by_value_from_the_first_effect_on() =>
        new App<int, int>(0, Effects.Send(2), (n, sum) => (sum + n, n > 1 ? Effects.Send(n - 1) : Effects.None)).Test(store =>
        {
            store.Receive(2, _ => 2);
            store.Receive(1, _ => 3);
            store.Send(1, _ => 4);
        });

    [Fact]
    public void A_fault_can_be_expected() => Shop.App.Test(store =>
    {
        store.Run(new Audit("x"));
        store.Fail(new Audit("x"), new IOException());
        Assert.Equal("Audit", store.ReceiveFault().Name);
        store.Dispatch(_ => throw new FormatException());
        Assert.IsType<FormatException>(store.ReceiveFault().Exception);
    });

    [Fact]
    public void The_time_ids_and_random_numbers_are_the_same_in_every_run_unless_replaced()
    {
        var start = new DateTimeOffset(2001, 2, 3, 4, 5, 6, TimeSpan.Zero);
        var fixedId = new TestStoreOptions { Runners = EffectRunners.Default.With<IdRequest, Guid>((_, _) => new(Guid.AllBitsSet)) };

        Assert.Equal(Ask(new() { Start = start }), Ask(new() { Start = start }));
        Assert.Equal(start + Shop.Second, Ask(new() { Start = start }).Now);
        Assert.Equal(Guid.AllBitsSet, Ask(fixedId).Id);

        static (DateTimeOffset Now, Guid Id, int Number) Ask(TestStoreOptions options)
        {
            (DateTimeOffset, Guid, int) answers = default;
            Shop.App.Test(store =>
            {
                store.Advance(Shop.Second);
                store.Run(from now in Effects.Now from id in Effects.NewId from number in Effects.Random(0, 1_000_000) select (answers = (now, id, number)) == default);
            }, options);
            return answers;
        }
    }

    [Fact]
    public async Task Runners_from_a_container_mix_with_fakes()
    {
        List<string> audited = [];
        await using var services = new ServiceCollection().AddFerp(Shop.App)
            .AddRunner<GetPrice, decimal>((_, _) => throw new InvalidOperationException("This one is faked."))
            .AddRunner<Audit, Unit>(async (audit, _) =>
            {
                await Task.Yield();
                audited.Add(audit.Text);
                return unit;
            })
            .Services.BuildServiceProvider();

        await Shop.App.TestAsync(async store =>
        {
            await Task.Yield();
            store.Run(from before in new Audit("before") from price in new GetPrice("tea") select new Audit($"after {price}"));
            store.Answer(new GetPrice("tea"), 3);
        }, new() { Runners = services.GetFerpRunners<Shop>(), Faked = [typeof(GetPrice)] });

        Assert.Equal(["before", "after 3"], audited);
        Assert.Contains("No app 'Int32' has been added", Assert.Throws<InvalidOperationException>(() => services.GetFerpRunners<int>()).Message);
    }

    [Fact]
    public void A_relaxed_store_skips_steps_and_checks_only_the_fields_that_are_set() => Shop.App.Test(store =>
    {
        store.Exhaustive = false;
        store.Dispatch(Shop.Watch("tea"));
        store.Dispatch(Shop.Add("jam"));
        store.Advance(6 * Shop.Second);
        store.Receive("Failed", s => s with { Loading = false });
        store.Receive("Tick", s => s with { Ticks = s.Ticks + 1 });
        store.Dispatch(Shop.Add("oil"));
        Assert.Equal(6, store.State.Ticks);
    });

    [Fact]
    public void Misuse_is_named()
    {
        TestStore<Shop>? kept = null;
        Shop.App.Test(store => kept = store);

        Assert.Contains("The test has ended", Assert.Throws<InvalidOperationException>(() => kept!.Dispatch(Shop.Tick)).Message);
        Assert.Contains("Await TestAsync", Assert.Throws<ArgumentException>(() => Shop.App.Test(async _ => await Task.Yield())).Message);
        Assert.Contains("Patience", Assert.Throws<ArgumentException>(() => Shop.App.Test(_ => { }, new() { Patience = TimeSpan.Zero })).Message);
    }
}
