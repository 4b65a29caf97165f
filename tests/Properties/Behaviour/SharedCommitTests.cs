namespace Ferp.Tests.Properties.Behaviour;

/// <summary>Which queued steps are applied early, to share a commit.</summary>
public class SharedCommitTests
{
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));
    private static readonly Ask Ask = new(1);
    private static readonly Eff Count = Effects.Act<int>(Rig.Count);

    private readonly Rig rig = new();
    private readonly Storage storage = new();

    [Fact]
    public void A_step_shares_with_the_next_when_its_effect_takes_no_step_at_once()
    {
        Eff[] quiet =
        [
            Effects.None.Named("nothing"), Effects.Batch(Ask, Ask), Effects.Race(Ask, Ask), Effects.All([Ask]), Ask.Timeout(Rig.Ms(1)), Ask.Retry(Schedule.Once),
            Ask.Latest(1), Effects.Cancel(1), Ask.Throttle(1, Rig.Ms(1)), Whole.Lift(Ask), Whole.Start(0, 0, Effects.None).Item2, Effects.Delay(Rig.Ms(1)),
            Effects.Defer(Effects.None), Effects.Defer(() => Task.FromResult(Effects.None)), Effects.Call(_ => Task.FromResult(1)),
            Effects.Batch(Enumerable.Repeat(Ask, 1000)),
        ];

        Assert.All(quiet, effect => Assert.Equal([0, 2], Offered(effect)));
    }

    [Fact]
    public void So_does_a_turn_of_many_steps_unless_a_thunk_is_in_it()
    {
        Eff[] joined = [Count, Effects.All<int>([]).Map(_ => Count), Effects.Sequence(Count, Effects.None), Whole.Lift(Count), Count.Latest(1).Catch(_ => Count)];

        Assert.All(joined, effect => Assert.Equal([0, 3], Offered(effect)));
        Assert.Equal([0, 2, 4], Offered(Effects.Batch(Count, Effects.Thunk(() => Effects.None), Count)));
    }

    [Fact]
    public void A_result_that_the_step_before_it_cancels_is_not_stored()
    {
        var store = Open(storage);
        store.Run(Ask.Map(_ => Count).Cancellable("key"));

        Queue(store, () => store.Dispatch(n => (n + 10, Effects.Cancel("key"))), () => rig.End(0));

        Assert.Equal([0, 10], storage.Offered);
    }

    [Fact]
    public void A_result_that_goes_on_through_a_retry_is_not_worked_out_early()
    {
        var store = Open(storage);
        store.Run(Ask.Retry(Schedule.Once).Map(_ => Count));

        Queue(store, () => store.Dispatch(n => (n + 10, Effects.None)), () => rig.End(0));

        Assert.Equal([0, 10, 11], storage.Offered);
    }

    [Fact]
    public async Task A_store_opens_on_the_state_that_it_is_given()
    {
        var store = new Store<int>(new(0), rig.Store.Loop.Options);

        await store.Open(7, Effects.None, storage).Soon();

        Assert.Equal((7, 7), (store.State, storage.Offered.Single()));
    }

    private static void Queue(Store<int> store, params Action[] sends) => store.Run(Effects.Thunk(() =>
    {
        System.Array.ForEach(sends, send => send());
        return Effects.None;
    }));

    private List<int> Offered(Eff effect)
    {
        var own = new Storage();
        var store = Open(own);
        Queue(store, () => store.Dispatch(n => (n + 1, effect)), () => store.Dispatch(Rig.Count));
        return own.Offered;
    }

    private Store<int> Open(Storage into)
    {
        var store = new Store<int>(new(0), rig.Store.Loop.Options);
        _ = store.Open(0, Effects.None, into);
        return store;
    }

    private sealed class Storage : ICommitter<int>
    {
        public List<int> Offered { get; } = [];

        ValueTask ICommitter<int>.CommitAsync(Commit<int> commit, CancellationToken cancel)
        {
            var state = commit.State;
            Offered.Add(state);
            return default;
        }
    }
}
