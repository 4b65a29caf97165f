namespace Ferp.Tests.Properties.Behaviour;

public class GroupTests
{
    [Law]
    public void Look_alike_groups_come_go_and_move_without_restarting_each_others_members(Few[][] lists)
    {
        var rig = new Rig<int[]>(new([]) { Subscribe = items => items.Select((item, index) => Subscriptions.For((item, index), Charge)) });

        foreach (var list in lists.Select(list => list.Select(few => few.N).Distinct().ToArray()))
        {
            var fresh = list.Except(rig.Store.State).Select(item => $"start {item}").ToList();
            rig.Trace.Clear();
            rig.Store.Dispatch(_ => (list, Effects.None));

            Assert.Equal(fresh, rig.Trace);
            Assert.Equal(list.Order(), rig.Pending.Where(work => !work.Cancel.IsCancellationRequested).Select(work => work.Id).Order());
        }

        static IEnumerable<Sub?> Charge((int Item, int Index) slice) => [Subscriptions.Job(slice.Item, new Ask(slice.Item))];
    }

    [Fact]
    public async Task A_source_that_is_listed_again_with_only_a_new_error_handler_keeps_running_and_uses_it()
    {
        var (failure, starts, heard) = (new TaskCompletionSource(), 0, new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously));
        Func<IDispatcher<int>, int, CancellationToken, Task> source = (_, _, _) =>
        {
            starts++;
            return failure.Task;
        };
        var rig = new Rig(app: new(0) { Subscribe = Listed });

        rig.Store.Dispatch(Rig.Count);
        failure.SetException(new IOException());

        Assert.Equal(1, await heard.Task.WaitAsync(Threads.Patience));
        Assert.Equal(1, starts);

        IEnumerable<Sub?> Listed(int state)
        {
            yield return Subscriptions.Of(source, 0).OnError(_ =>
            {
                heard.SetResult(state);
                return Effects.None;
            });
        }
    }

    [Fact]
    public void A_member_that_moves_uses_its_newest_handler_and_one_under_another_key_restarts()
    {
        var rig = new Rig<(int Step, int Heard)>(new((0, 0))
        {
            Subscribe = state => state.Step switch
            {
                0 => [Subscriptions.For(0, Timer), Subscriptions.For(1, Timer)],
                1 => [Subscriptions.For(2, Timer)],
                _ => [Subscriptions.For(2, Timer).WithKey("other")],
            },
        });

        rig.Advance(6);
        rig.Store.Dispatch(state => (state with { Step = 1 }, Effects.None));
        rig.Advance(6);
        Assert.Equal(2, rig.Store.State.Heard);
        rig.Store.Dispatch(state => (state with { Step = 2 }, Effects.None));
        rig.Advance(9);
        Assert.Equal(2, rig.Store.State.Heard);

        static IEnumerable<Sub?> Timer(int n) =>
            [n == 0 ? null : Subscriptions.Every<(int Step, int Heard)>(Rig.Ms(10), state => (state with { Heard = state.Heard + n }, Effects.None))];
    }

    [Fact]
    public void An_error_handler_may_remove_its_subscription_and_carry_on()
    {
        var job = Subscriptions.Job(0, Effects.Fail<int>(Errors.TimedOut))
            .Retry(Schedule.Forever, when: error => !error.Is(Errors.TimedOut))
            .OnError(_ => Effects.Batch(Effects.Act<int>(Rig.Count), new Ask(7)));

        var rig = new Rig(app: new(0) { Subscribe = state => [state == 0 ? job : null] });

        Assert.Equal(["start 7"], rig.Trace);
    }

    [Fact]
    public void A_cleanup_that_gives_a_value_task_is_awaited()
    {
        var closing = new TaskCompletionSource();
        var opened = new List<int>();
        Func<IDispatcher<int>, int, IAsyncDisposable> open = (_, n) =>
        {
            opened.Add(n);
            return Subscriptions.Cleanup(() => new ValueTask(closing.Task));
        };

        new Rig(app: new(0) { Subscribe = state => [Subscriptions.Of(open, state)] }).Store.Dispatch(Rig.Count);

        Assert.Equal([0], opened);
    }

    [Fact]
    public void A_stream_does_not_wait_for_the_cleanup_of_an_unrelated_one()
    {
        IAsyncEnumerable<int> stuck = Stuck(), quick = Quick();
        var rig = new Rig(app: new(0) { Subscribe = state => [state == 0 ? From(stuck) : state == 2 ? From(quick) : null] });

        rig.Store.Dispatch(Rig.Count);
        rig.Store.Dispatch(Rig.Count);

        Assert.Equal(3, rig.Store.State);

        static Sub From(IAsyncEnumerable<int> stream) => Subscriptions.From(stream, _ => Effects.Act<int>(Rig.Count));

        static async IAsyncEnumerable<int> Stuck()
        {
            yield return await new TaskCompletionSource<int>().Task;
        }

        static async IAsyncEnumerable<int> Quick()
        {
            yield return await Task.FromResult(0);
        }
    }
}
