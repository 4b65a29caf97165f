namespace Ferp.Tests.Properties.Laws;

public class CommitLaws
{
    [Law]
    public void Sharing_commits_changes_no_order_and_nothing_unstored_is_seen(Plan[] plans)
    {
        var plain = new Rig();
        plain.Run(Effects.Thunk(() =>
        {
            Send(plain, plain.Store, plans);
            return Effects.None;
        }));
        Answer(plain, () => { }, plain.Store);

        var (rig, storage) = (new Rig(), new Storage());
        var store = storage.Open(rig, step => Assert.InRange(step.State, 0, storage.Stored));
        Send(rig, store, plans);
        storage.Flush();
        Answer(rig, storage.Flush, store);

        Assert.Equal(plain.Trace.Where(IsEffect), rig.Trace.Where(IsEffect));
        Assert.Equal(plain.Trace.Where(line => !IsEffect(line)), rig.Trace.Where(line => !IsEffect(line)));
        Assert.Equal((plain.Store.State, plain.Store.State), (store.State, storage.Stored));

        // An action may be worked out early, so its line may come before the effects of the step ahead of it.
        static bool IsEffect(string line) => !line.StartsWith("act", StringComparison.Ordinal);

        static void Send(Rig rig, Store<int> store, Plan[] plans) => plans.Iter((i, plan) =>
            store.Dispatch(rig.Action(i, rig.Build(plan.Only([.. Enum.GetValues<Op>().Except([Op.Redispatch])])))));

        static void Answer(Rig rig, Action flush, Store<int> store)
        {
            while (rig.Pending.Count > 0)
            {
                store.Run(Effects.Thunk(() =>
                {
                    Range(0, rig.Pending.Count).Iter(i => rig.End(0, fails: i % 4 == 3));
                    return Effects.None;
                }));
                flush();
            }
        }
    }

    [Law]
    public async Task Steps_that_wait_together_share_one_commit_and_fail_together(Few callers, bool fails)
    {
        var (rig, storage) = (new Rig(), new Storage());
        var store = storage.Open(rig);
        var answers = Enumerable.Range(0, callers.N + 1).Select(i => store.TryDispatchAsync(rig.Action(i, new Ask(i).Map(_ => rig.Act(i)))).AsTask()).ToArray();

        storage.End();
        Assert.Equal((0, 0), (store.State, rig.Pending.Count));
        Assert.DoesNotContain(answers, answer => answer.IsCompleted);
        storage.End(fails);

        var applied = fails ? 0 : answers.Length;
        Assert.All(await Task.WhenAll(answers).Soon(), answer => Assert.Equal(!fails, answer));
        Assert.Equal((2, applied, applied), (storage.Commits, store.State, rig.Pending.Count));
        Assert.Equal(Enumerable.Repeat(FaultKind.Commit, answers.Length - applied), rig.Faults.Select(fault => fault.Kind));

        store.Dispatch(Rig.Count);
        rig.Drain();
        storage.Flush();
        Assert.Equal((fails ? 3 : 4, (2 * applied) + 1), (storage.Commits, store.State));
    }

    private sealed class Storage : ICommitter<int>
    {
        private readonly Rig gate = new();

        public int Stored { get; private set; }

        public int Commits => gate.Trace.Count;

        public Store<int> Open(Rig rig, Action<Step<int>>? observe = null)
        {
            var store = new Store<int>(new(0) { Observe = observe }, rig.Store.Loop.Options);
            _ = store.Open(0, Effects.None, this);
            return store;
        }

        async ValueTask ICommitter<int>.CommitAsync(Commit<int> commit, CancellationToken cancel) => Stored = await gate.Pend(commit.State, cancel);

        public void End(bool fails = false) => gate.End(0, fails);

        public void Flush() => gate.Drain();
    }
}
