namespace Ferp.Tests.Properties.Behaviour;

/// <summary>A fault says what was wrong and how to mend it.</summary>
public class FaultMessageTests
{
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

    [Fact]
    public void A_turn_with_too_many_steps()
    {
        var rig = new Rig(options => options.MaxStepsPerTurn = 3);

        rig.Store.Dispatch(Again);

        AssertFault(rig, "MaxStepsPerTurn", "A turn ran 3 steps, the limit that StoreOptions.MaxStepsPerTurn sets, so the rest of it, from 'Again' on, " +
            "was dropped. Put a Defer or a Delay in a loop that is meant to go on.");
        Assert.Equal(3, rig.Store.State);

        static (int, Eff) Again(int n) => (n + 1, Effects.Act<int>(Again));
    }

    [Fact]
    [Large]
    public void A_turn_with_too_many_effects_between_steps()
    {
        var thousand = Effects.Batch(Enumerable.Repeat(Effects.None.Named("idle"), 999));

        var rig = new Rig().Run(Effects.Batch(Enumerable.Repeat(thousand, 10_001)));

        Assert.StartsWith("A turn ran 10000000 effects with no step between them, so the rest", Assert.Single(rig.Faults).Exception.Message);
    }

    [Fact]
    public void A_full_queue()
    {
        var rig = new Rig(options => options.MaxQueueLength = 1);

        rig.Run(Effects.Thunk(() =>
        {
            Range(0, 2).Iter(_ => rig.Store.Dispatch(Rig.Count));
            return Effects.None;
        }));

        AssertFault(rig, "MaxQueueLength", "'Count' was refused: 1 turns are queued, the limit that StoreOptions.MaxQueueLength sets. Raise it, or use DispatchAsync, which waits.");
    }

    [Fact]
    public void Too_many_effects_in_flight() => AssertFault(
        new Rig(options => options.MaxEffectsInFlight = 1).Run(Effects.Batch(new Ask(1), new Ask(2))),
        "Ask",
        "'Ask' was not started: 1 effects are in flight, the limit that StoreOptions.MaxEffectsInFlight sets. Raise it, or bound the work with Effects.All.");

    [Fact]
    public void A_function_that_gives_null_is_named()
    {
        var one = Effects.Pure(1);
        (Eff Effect, string Culprit)[] mistakes =
        [
            (one.Map(NoEffect), "function 'NoEffect'"), (one.Bind(NoFx), "function 'NoFx'"), (one.SelectMany(NoFx, (a, b) => a + b), "function 'NoFx'"),
            (Effects.Fail<int>("no").Catch(NoRecovery), "function 'NoRecovery'"), (Effects.Act(Whole.Lift(NoStep)), "action 'NoStep'"),
            (Whole.On<string>(_ => (Eff)null!).Lift(Effects.Raise("done")), "handler of 'String'"),
        ];

        Assert.All(mistakes, mistake => Assert.Contains(mistake.Culprit, Assert.Single(new Rig().Run(mistake.Effect).Faults).Exception.Message));
        Assert.Equal("NoFx", Assert.Single(new Rig().Run(Effects.Fail<int>("no").Catch(_ => one).Bind(NoFx)).Faults).Name);
        Assert.Equal("effects", Assert.Throws<ArgumentNullException>(() => Effects.Batch((IEnumerable<Eff>)null!)).ParamName);

        static Eff NoEffect(int n) => null!;
        static Fx<int> NoFx(int n) => null!;
        static Fx<int> NoRecovery(Error error) => null!;
        static (int, Eff) NoStep(int n) => (n, null!);
    }

    [Fact]
    public void A_function_that_throws_while_it_handles_a_failure_is_the_one_blamed()
    {
        var rig = new Rig().Run(Effects.Fail<int>("no").Catch(Recover));

        AssertFault(rig, "Recover", "worse");

        static Fx<int> Recover(Error error) => throw new IOException("worse");
    }

    [Fact]
    public void A_feed_with_no_source() => Assert.Contains(
        "Write an ISubscriptionSource<Ticks, Int32>",
        Assert.Single(new Rig(app: new(0) { Subscribe = _ => [Subscriptions.From(new Ticks(), _ => Effects.None)] }).Faults).Exception.Message);

    [Fact]
    public void An_observer_that_throws() => AssertFault(new Rig(app: new(0) { Observe = _ => throw new IOException("blind") }), "Observe", "blind");

    [Fact]
    public void A_lens_that_throws_counts_as_an_absent_child()
    {
        var broken = Child.Of(Lens<int, string>.New(_ => throw new IOException("cracked"), _ => n => n));

        var rig = new Rig().Run(broken.Lift(new Ask(1)));

        AssertFault(rig, "String", "cracked");
        Assert.Empty(rig.Pending);
    }

    [Fact]
    public async Task A_stopped_store_says_what_did_not_happen()
    {
        var store = new Rig().Store;
        var waiting = store.WaitForAsync(n => n > 5);

        await store.StopAsync().Soon();

        Assert.Equal("The store 'Int32' has stopped: no state met the condition.", (await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting.Soon())).Message);
        Assert.Equal(
            "The store 'Int32' has stopped: 'Count' was not applied.",
            (await Assert.ThrowsAsync<ObjectDisposedException>(() => store.DispatchAsync(Rig.Count).Soon())).Message);
    }

    [Fact]
    public async Task A_cleanup_that_outlasts_the_stop()
    {
        var never = new TaskCompletionSource();
        var rig = new Rig(
            options => options.ShutdownGrace = TimeSpan.Zero,
            new(0) { Subscribe = _ => [Subscriptions.Of<int>(_ => Subscriptions.Cleanup(() => never.Task)).Named("Stuck")] });

        await rig.Store.StopAsync().Soon();

        AssertFault(rig, "Stuck", "The cleanup of 'Stuck' had not ended when the store stopped. Have its source heed its cancellation token, or raise StoreOptions.ShutdownGrace.");
    }

    [Fact]
    public void The_longest_times_are_allowed()
    {
        var rig = new Rig(options => options.ShutdownGrace = TimeSpan.FromDays(49));

        rig.Run(Effects.Delay(TimeSpan.FromDays(49), rig.Act(1))).Time.Advance(TimeSpan.FromDays(49));

        Assert.Equal(["act 1"], rig.Trace);
    }

    private static void AssertFault(Rig rig, string name, string message) =>
        Assert.Equal([(name, message)], rig.Faults.Select(fault => (fault.Name, fault.Exception.Message)));

    private sealed record Ticks : Feed<int>;
}
