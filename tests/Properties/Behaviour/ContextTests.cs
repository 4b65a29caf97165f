namespace Ferp.Tests.Properties.Behaviour;

/// <summary>What one piece of user code, or a watcher, sets in its ambient context reaches nothing beside it.</summary>
public class ContextTests
{
    private static readonly AsyncLocal<string?> Ambient = new();
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

    private static readonly Eff Spoil = Effects.Thunk(() =>
    {
        Ambient.Value = "sibling";
        return Effects.None;
    });

    private readonly List<string?> seen = [];

    [Fact]
    public void Work_handlers_and_faults_see_their_dispatcher_and_not_a_sibling()
    {
        var rig = new Rig(options => options.OnFault = _ => See());
        Ambient.Value = "caller";

        rig.Run(Effects.Batch(
            Spoil,
            Effects.Defer(() => Task.FromResult(See())),
            Spoil,
            Whole.On<string>(_ => See()).Lift(Effects.Raise("done")),
            Spoil,
            Effects.Fail<int>("no")));

        Assert.Equal(["caller", "caller", "caller"], seen);
    }

    [Fact]
    public void The_action_that_a_result_yields_sees_its_dispatcher()
    {
        var rig = new Rig();
        Ambient.Value = "caller";
        rig.Run(Effects.Delay(Rig.Ms(1), Effects.Act<int>(n => (n, See()))));

        Ambient.Value = "bystander";
        rig.Advance(1);

        Assert.Equal(["caller"], seen);
    }

    [Fact]
    public void A_source_and_its_handler_see_nobodys_and_observers_after_it_still_see_the_dispatchers()
    {
        var rig = new Rig(app: new(0)
        {
            Subscribe = n => n == 0 ? [] : [Subscriptions.Of<int, int>(Listen, 1), Subscriptions.Of<int, int>(Listen, 2)],
            Observe = step => _ = step.State == 1 ? See() : null,
        });
        Ambient.Value = "caller";

        rig.Store.Dispatch(Rig.Count);

        Assert.Equal([null, null, "caller"], seen);

        IDisposable Listen(IDispatcher<int> dispatcher, int id)
        {
            See();
            Ambient.Value = "source";
            return new MemoryStream();
        }
    }

    [Fact]
    public void A_queued_event_and_a_new_watch_do_not_see_the_turn_before_them()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Every<int>(Rig.Ms(1), n => (n, See()))] });
        Action[] queues = [() => rig.Advance(1), () => rig.Store.Watch(n => n, _ => See())];

        System.Array.ForEach(queues, queue => rig.Run(Effects.Thunk(() =>
        {
            queue();
            return Spoil;
        })));

        Assert.Equal([null, null], seen);
    }

    [Fact]
    public void A_watcher_begins_each_step_in_its_dispatchers_context()
    {
        var watcher = new Notes { Began = began => _ = began.Name == "Count" ? See() : null };
        var rig = new Rig(options => options.Watchers = [watcher]);
        Ambient.Value = "caller";

        rig.Run(Effects.Batch(Spoil, Effects.Act<int>(Rig.Count)));

        Assert.Equal(["caller"], seen);
    }

    [Fact]
    public void What_a_watcher_sets_as_one_step_ends_does_not_reach_the_next()
    {
        var rig = new Rig(options => options.Watchers = [new Notes { Ended = _ => Ambient.Value = "watcher" }]);
        Ambient.Value = "caller";

        rig.Store.Dispatch(n => (n, Effects.Cancel(new Key(See))));

        Assert.All(seen, value => Assert.Equal("caller", value));
        Assert.NotEmpty(seen);
    }

    [Fact]
    public void Observers_of_a_durable_store_see_the_dispatcher_after_the_commit()
    {
        var store = new Store<int>(new(0) { Observe = _ => See() }, new Rig().Store.Loop.Options);
        _ = store.Open(0, Effects.None, new Storage());
        Ambient.Value = "caller";

        store.Dispatch(Rig.Count);

        Assert.Equal([null, "caller"], seen);
    }

    private Eff See()
    {
        seen.Add(Ambient.Value);
        return Effects.None;
    }

    private sealed record Key(Func<Eff> Hashed)
    {
        public override int GetHashCode() => Hashed().GetHashCode();
    }

    private sealed class Storage : ICommitter<int>
    {
        ValueTask ICommitter<int>.CommitAsync(Commit<int> commit, CancellationToken cancel) => default;
    }
}
