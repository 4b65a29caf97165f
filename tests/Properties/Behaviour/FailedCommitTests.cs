namespace Ferp.Tests.Properties.Behaviour;

public class FailedCommitTests
{
    private readonly Rig rig = new();
    private readonly Storage storage = new();

    [Theory]
    [InlineData("sequence")]
    [InlineData("job")]
    [InlineData("after")]
    [InlineData("every")]
    [InlineData("end")]
    [InlineData("error")]
    public void A_step_that_nobody_could_send_again_waits_for_storage_and_fails_nothing(string from)
    {
        var count = Effects.Act<int>(Rig.Count);
        var later = Effects.Delay(Rig.Ms(1), count);
        var then = Effects.Act<int>(n => (n * 10, Effects.None));
        var sub = from switch
        {
            "job" => Subscriptions.Job(0, later).OnEnd(then),
            "after" => Subscriptions.After(Rig.Ms(1), count),
            "every" => Subscriptions.Every(Rig.Ms(1), count),
            "end" => Subscriptions.After(Rig.Ms(1), Effects.None).OnEnd(count),
            "error" => Subscriptions.Of<int>((_, cancel) => rig.Pend(0, cancel)).OnError(_ => count),
            _ => null,
        };
        var store = Open(sub, sub is null ? Effects.Sequence(later, then) : Effects.None);

        storage.IsDown = true;
        rig.Advance(1);
        rig.Pending.ToList().ForEach(_ => rig.End(0, fails: true));
        Assert.Equal(0, store.State);
        storage.ComeBack();

        Assert.Equal(from is "sequence" or "job" ? 10 : 1, store.State);
        Assert.Equal([FaultKind.Commit], rig.Faults.Select(fault => fault.Kind));
    }

    [Fact]
    public void A_step_with_a_sender_is_not_kept_and_ends_its_sequence()
    {
        var store = Open(null, Effects.None);

        storage.IsDown = true;
        store.Run(Effects.Sequence(Effects.Act<int>(Rig.Count), new Ask(1)));
        storage.ComeBack();

        Assert.Equal((0, 0), (store.State, rig.Pending.Count));
        Assert.Equal([FaultKind.Commit], rig.Faults.Select(fault => fault.Kind));
    }

    [Fact]
    public void A_refused_state_fails_only_its_own_step_and_later_steps_share_commits_again()
    {
        var store = Open(null, Effects.None);

        Together(1, 1000, 10);
        Together(1, 1, 1);

        Assert.Equal([0, 1011, 1, 1001, 11, 14], storage.Offered);
        Assert.Equal((14, 1), (store.State, rig.Faults.Count));

        void Together(params int[] amounts) => store.Run(Effects.Thunk(() =>
        {
            amounts.Iter(amount => store.Dispatch(n => (n + amount, Effects.None)));
            return Effects.None;
        }));
    }

    [Fact]
    public async Task An_action_that_threw_on_a_state_that_was_never_stored_hears_of_the_commit()
    {
        var (store, second) = (Open(null, Effects.None), Task.CompletedTask);

        storage.IsDown = true;
        store.Run(Effects.Thunk(() =>
        {
            store.Dispatch(Rig.Count);
            second = store.DispatchAsync(n => n == 0 ? Rig.Count(n) : throw new InvalidOperationException("Taken.")).AsTask();
            return Effects.None;
        }));

        await Assert.ThrowsAsync<IOException>(() => second.Soon());
    }

    [Theory]
    [InlineData("the first turn", false)]
    [InlineData("what follows a thunk", true)]
    public async Task A_store_opens_only_if_its_first_turn_is_stored(string failing, bool opens)
    {
        var store = new Store<int>(new(0) { Observe = _ => storage.IsDown = storage.Offered.Count == 1 }, rig.Store.Loop.Options);
        var early = store.TryRunAsync(Effects.Thunk(() => Effects.Act<int>(n => (n + 10, Effects.None)))).AsTask();
        (storage.IsDown, storage.FailsOnce) = (failing is "the first turn", true);
        var count = Effects.Act<int>(Rig.Count);

        var opening = store.Open(0, opens ? Effects.Thunk(() => count) : count, storage);
        storage.ComeBack();

        Assert.Equal(opens ? null : typeof(IOException), (await Xunit.Record.ExceptionAsync(() => opening.Soon()))?.GetType());
        Assert.Equal((opens, opens ? 11 : 0), (await early.Soon(), store.State));
    }

    private Store<int> Open(Sub? sub, Eff first)
    {
        var store = new Store<int>(new(0) { Subscribe = _ => [sub] }, rig.Store.Loop.Options);
        _ = store.Open(0, first, storage);
        return store;
    }

    private sealed class Storage : ICommitter<int>
    {
        private readonly TaskCompletionSource back = new();

        public bool IsDown { get; set; }

        public bool FailsOnce { get; set; }

        public List<int> Offered { get; } = [];

        ValueTask ICommitter<int>.CommitAsync(Commit<int> commit, CancellationToken cancel)
        {
            var state = commit.State;
            Offered.Add(state);
            var wasDown = IsDown;
            IsDown &= !FailsOnce;
            return wasDown ? throw new IOException() : state > 1000 ? throw new OverflowException() : default;
        }

        public bool IsRefusal(Exception failure) => failure is OverflowException;

        public Task WhenBack() => back.Task;

        public void ComeBack()
        {
            IsDown = false;
            back.SetResult();
        }
    }
}
