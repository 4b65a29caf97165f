using Ferp.StateMachines;

namespace Ferp.Tests.Properties.Laws;

public abstract class DeadlineLaws(Mode mode) : InMode(mode)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private readonly List<string> fired = [];

    /// <summary>Each move lists a name with a span, takes it off the list, or lets time pass.</summary>
    [Law(cost: 3)]
    public void D3_a_deadline_fires_once_when_it_is_due_and_only_while_it_is_listed((byte Kind, byte Name, byte Days)[] moves)
    {
        fired.Clear();
        var rig = new Rig<Map<int, int>>(new(Empty) { Subscribe = s => s.Pairs.Select(each => Subscriptions.Deadline($"{each.Key}", each.Value * Day, Note($"{each.Key}"))) });
        var (today, model) = (0, new Dictionary<int, (int Span, int? Due)>());
        foreach (var (kind, name, days) in moves.Select(move => (move.Kind % 4, move.Name % 3, move.Days % 4 * 30)))
        {
            if (kind == 0)
            {
                rig.Store.Dispatch(s => (s.Remove(name), Effects.None));
                model.Remove(name);
            }
            else if (kind == 1)
            {
                rig.Time.Advance(days * Day);
                today += days;
            }
            else
            {
                rig.Store.Dispatch(s => (s.AddOrUpdate(name, days), Effects.None));
                model[name] = model.TryGetValue(name, out var old) && old.Span == days ? old : (days, today + days);
            }

            var due = model.Where(each => each.Value.Due <= today).Select(each => each.Key).Order().ToList();
            due.ForEach(each => model[each] = (model[each].Span, null));
            Assert.Equal(due.Select(each => $"{each}"), fired.Order());
            fired.Clear();
        }

        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void One_fires_at_its_very_tick_however_far_off_and_an_overdue_one_at_once()
    {
        var start = new FakeTimeProvider().GetUtcNow();
        var rig = Listing(_ =>
        [
            Subscriptions.Deadline("years", start.AddYears(10).ToOffset(TimeSpan.FromHours(2)), Note("years")),
            Subscriptions.Deadline("past", DateTimeOffset.MinValue, Note("past")),
            Subscriptions.Deadline("never", TimeSpan.MaxValue, Note("never")),
        ]);

        rig.Time.SetUtcNow(start.AddYears(10).AddTicks(-1));
        Assert.Equal(["past"], fired);
        rig.Time.Advance(TimeSpan.FromTicks(1));
        Assert.Equal(["past", "years"], fired);
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void One_that_leaves_the_list_and_comes_back_within_a_turn_is_new()
    {
        var rig = Listing(n => [n == 1 ? null : Subscriptions.Deadline("a", 2 * Day, Note("a"))]);
        rig.Time.Advance(Day);

        rig.Run(rig.Act(1, rig.Act(2))).Time.Advance(Day);
        Assert.Empty(fired);
        rig.Time.Advance(Day);
        Assert.Equal(["a"], fired);
    }

    [Fact]
    public void A_second_of_the_same_name_is_a_fault_and_is_not_stored()
    {
        var rig = Listing(_ => [Subscriptions.Deadline("a", Day, Note("first")), Subscriptions.Deadline("a", 2 * Day, Note("second")), Subscriptions.Deadline("", Day, Note(""))]);

        rig.Time.Advance(3 * Day);

        Assert.Equal(["first"], fired);
        Assert.Collection(rig.Faults, twin => Assert.Contains("Two deadlines are named 'a'", twin.Exception.Message), blank => Assert.Contains("1 to 256", blank.Exception.Message));
        Assert.Null(rig.Store.Loop.Commits?.Deadlines.NextDue);
    }

    [Theory]
    [InlineData("returned")]
    [InlineData("in a function")]
    [InlineData("in a thunk")]
    public void A_child_that_is_replaced_begins_its_deadline_afresh_and_its_sibling_does_not(string how)
    {
        var children = Child.Keyed(Lens<Map<int, int>, Map<int, int>>.New(s => s, s => _ => s));
        var rig = new Rig<Map<int, int>>(new(Map((1, 1), (2, 2))) { Subscribe = s => [children.Subscribe(s, n => [Subscriptions.Deadline("idle", 2 * Day, Note($"{n}"))])] });
        rig.Store.Run(children[1].Lift(new Ask(1)));
        rig.Time.Advance(Day);

        rig.Store.Dispatch(s => children[1].Start(s, 1, Effects.None) is var (next, start) && how == "returned" ? (next, start)
            : (next, how == "in a thunk" ? Effects.Thunk(() => start) : Effects.WithNow(_ => start)));
        Assert.True(rig.Pending[0].Cancel.IsCancellationRequested);

        rig.Time.Advance(Day);
        Assert.Equal(["2"], fired);
        rig.Time.Advance(Day);
        Assert.Equal(["2", "1"], fired);
    }

    [Theory]
    [InlineData("stay", false, 1)]
    [InlineData("stay", true, 2)]
    [InlineData("next", false, 2)]
    public void A_phases_deadline_begins_afresh_in_the_next_phase_and_on_reentry_if_it_asks(string trigger, bool restarts, int daysLeft)
    {
        var flow = new Machine<int, int, string>("Flow", Lens<int, int>.New(n => n, n => _ => n), (machine, app) =>
        {
            machine.Configure(0).PermitReentry("stay").Permit("next", 1);
            app.While(0, _ => [Subscriptions.Deadline("idle", 2 * Day, Note("idle"))], restarts);
            app.While(1, _ => [Subscriptions.Deadline("idle", 2 * Day, Note("idle"))]);
        });
        var rig = Listing(flow.Subscribe);
        rig.Time.Advance(Day);

        rig.Store.Dispatch(flow.Fire(trigger));
        rig.Time.Advance((daysLeft * Day) - Rig.Ms(1));
        Assert.Empty(fired);
        rig.Advance(1);
        Assert.Equal(["idle"], fired);
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void Of_two_that_are_due_together_the_first_may_call_off_the_second()
    {
        var rig = Listing(n => n > 0 ? [] : [Subscriptions.Deadline<int>("a", TimeSpan.Zero, Rig.Count), Subscriptions.Deadline<int>("b", TimeSpan.Zero, Rig.Count)]);

        Assert.Equal(1, rig.Store.State);
    }

    [Fact]
    public async Task None_fires_after_a_stop_and_none_keeps_a_store_from_being_idle()
    {
        var rig = Listing(_ => [Subscriptions.Deadline("a", Day, Note("a"))]);

        Assert.True(rig.IsIdle);
        await rig.Store.StopAsync();
        rig.Time.Advance(Day);

        Assert.Empty(fired);
    }

    [Fact]
    public void Only_a_durable_store_warns_of_a_long_timer()
    {
        var rig = Listing(_ => [Subscriptions.After(Day, Effects.None), Subscriptions.Deadline("a", Day, Effects.None)]).Run(Effects.Delay(TimeSpan.FromMinutes(10)));

        Assert.Equal(Current is Mode.Durable ? 1 : 0, rig.Warnings.Count);
        Assert.All(rig.Warnings, warning => Assert.Contains("Use Subscriptions.Deadline", warning));
    }

    private static Rig Listing(Func<int, IEnumerable<Sub?>> subscribe) => new(app: new(0) { Subscribe = subscribe });

    private Eff Note(string name) => Effects.Thunk(() => fun(() => fired.Add(name))().Return(Effects.None));
}
