namespace Ferp.Tests.Properties.Behaviour;

/// <summary>What watchers and faults say of the thing that happened, and of where.</summary>
public class OccurrenceTests
{
    private static readonly Children<HashMap<string, int>, string, int> Each = Child.Keyed(Lens<HashMap<string, int>, HashMap<string, int>>.New(map => map, map => _ => map));
    private static readonly Child<int, int> Inner = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

    private readonly Notes notes = new();

    [Fact]
    public void An_occurrence_has_its_message_its_arguments_its_request_or_its_key()
    {
        var rig = new Rig(options => options.Watchers = [notes], new App<int, string>(0, (_, n) => (n, Effects.None)) { Subscribe = _ => [Subscriptions.Job("k", new Ask(1))] });

        rig.Store.Dispatch(Add(2, "why").Named("Alias"));
        rig.Store.Dispatch(Inner.Lift(Nested(3)));
        rig.Store.Dispatch(Own);
        rig.Store.Dispatch(n => (n + rig.Trace.Count, Effects.None), "Inline");
        rig.Store.Send("hello");
        rig.Run(Effects.Batch(Effects.Defer(Effects.None), Effects.Delay(Rig.Ms(1)), Effects.Call(_ => Task.FromResult(1), "Work")));

        Assert.Equal(
            [
                "Step init  ", "Subscription Job(k) k ", "Request Ask { Id = 1 } Ask { Id = 1 } ", "Step Alias(n: 2, reason: why)  ", "Step Nested(outer: 3)  Int32", "Step Own  ", $"Step Inline(rig: {rig})  ",
                "Step hello hello ",
                "Delay Defer  ", "Delay Delay  ", "Defer Work  ",
            ],
            notes.Seen.Select(each => $"{each.Kind} {each} {each.Input} {each.Child}"));
        Assert.Equal([new("n", 2), new("reason", "why")], notes.Seen[3].Arguments);
        Assert.Equal(("Int32", 3, 1, 0), (notes.Seen[0].Store.Name, notes.Seen[0].Store.EffectsInFlight + 1, notes.Seen[0].Store.RunningSubscriptions, notes.Seen[0].Store.QueueLength));
    }

    [Fact]
    public void Each_watcher_has_a_note_of_its_own()
    {
        Notes[] watchers = [notes, new()];
        _ = new Rig(options => options.Watchers = [.. watchers, notes]);
        var init = Assert.Single(notes.Seen);

        (init[watchers[0]], init[watchers[1]]) = ("first", "second");

        Assert.Equal(["first", "second"], watchers.Select(watcher => init[watcher]));
        Assert.Contains("does not watch the store 'Int32'", Assert.Throws<ArgumentException>(() => init[new Notes()]).Message);
    }

    [Fact]
    public void A_throw_from_a_watchers_switch_or_from_the_clock_that_times_a_step_is_a_fault_and_the_store_goes_on()
    {
        var clock = new BreakableClock();
        var (switched, timed) = (new Rig(options => options.Watchers = [new BrokenSwitch()]), new Rig(options => (options.Watchers, options.TimeProvider) = ([notes], clock)));

        clock.ThrowsOnce = true;
        System.Array.ForEach([switched, timed, timed], rig => rig.Store.Dispatch(Rig.Count));

        Assert.Equal((1, 1), (switched.Store.State, timed.Store.State));
        Assert.Equal(["BrokenSwitch"], switched.Faults.Select(fault => fault.Name).Distinct());
        Assert.Equal("Store", Assert.Single(timed.Faults).Name);
    }

    [Fact]
    public void A_store_takes_up_to_32_watchers()
    {
        var many = Enumerable.Range(0, 33).Select(_ => new Notes()).ToArray();
        _ = new Rig(options => options.Watchers = many[..32]);

        Assert.All(many[..32], watcher => Assert.Single(watcher.Seen));
        Assert.All(new StoreWatcher[][] { many, [null!], null! }, bad => Assert.Contains("at most 32 watchers", Assert.Throws<ArgumentException>(() => new Rig(options => options.Watchers = bad)).Message));
    }

    [Theory]
    [InlineData("lifted action", "Action 'Bad' in Int32[a]/Int32 failed:")]
    [InlineData("child's step", "Action 'Bad' in Int32[a] failed:")]
    [InlineData("effect", "Effect 'Fail' in Int32[a] failed:")]
    [InlineData("job", "Subscription 'Job' [order\\u000a7] in Int32[a] failed after 'init':")]
    [InlineData("timer", "Action 'Bad' [key] in Int32[a] failed after 'After':")]
    [InlineData("list", "Subscription 'List' in Int32[a] failed after 'init':")]
    public void A_fault_names_its_child_and_its_key(string what, string expected)
    {
        var rig = new Rig<HashMap<string, int>>(new(HashMap(("a", 0))) { Subscribe = map => [Each.Subscribe(map, List)] });

        rig.Store.Run(what switch
        {
            "lifted action" => Effects.Act(Each["a"].Lift(Inner.Lift(Bad))),
            "child's step" => Each["a"].Lift(Effects.Act<int>(Bad)),
            "effect" => Effects.Sequence(Each["a"].Lift(Effects.Fail<int>("no")), Effects.None),
            _ => Effects.None,
        });
        rig.Advance(1);

        Assert.StartsWith(expected, $"{Assert.Single(rig.Faults)}");

        IEnumerable<Sub?> List(int n) => what switch
        {
            "job" => [Subscriptions.Job("order\n7", Effects.Fail<int>("no"))],
            "timer" => [Subscriptions.After<int>(Rig.Ms(1), Bad).WithKey("key")],
            "list" => throw new IOException(),
            _ => [],
        };
    }

    [Fact]
    public void A_key_is_cut_to_one_short_line_and_may_even_throw()
    {
        Assert.Equal([new string('x', 512), new string('x', 512) + "…", "Unprintable"], new object[] { new string('x', 512), new string('x', 513), new Unprintable() }.Select(Names.OfKey));
    }

    private static (int, Eff) Bad(int n) => throw new IOException();

    private static Func<int, (int, Eff)> Add(int n, string reason) => total => (total + reason.Length + n, Effects.None);

    private static Func<int, (int, Eff)> Nested(int outer)
    {
        for (var i = 0; ; i++)
        {
            var inner = outer + 1 + i;
            if (inner > 0)
            {
                return total => (total + inner + outer, Effects.None);
            }
        }
    }

    private (int, Eff) Own(int n) => (n + notes.Seen.Count, Effects.None);

    private sealed class BrokenSwitch : StoreWatcher
    {
        public override bool IsEnabled => throw new IOException();
    }

    private sealed class BreakableClock : TimeProvider
    {
        public bool ThrowsOnce { get; set; }

        public override long GetTimestamp()
        {
            (var throws, ThrowsOnce) = (ThrowsOnce, false);
            return throws ? throw new IOException() : 0;
        }
    }

    private sealed class Unprintable
    {
        public override string ToString() => throw new IOException();
    }
}
