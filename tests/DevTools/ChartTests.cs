using Ferp.StateMachines;
using Stateless;

namespace Ferp.Tests.DevTools;

public class ChartTests
{
    private readonly Recorder recorder = new();

    [Fact]
    public void Substates_lie_inside_their_superstate_and_other_phases_lie_apart()
    {
        var options = new StoreOptions();
        recorder.Attach(options);
        Shop.Play(options);
        var chart = Assert.Single(recorder.Store().All("charts"));
        var phases = chart.All("phases");

        Assert.Equal(Enum.GetNames<Status>().Order(), phases.Select(phase => phase.Word("name")).Order());
        Assert.Equal(
            ["Packing in Checkout", "Paying in Checkout"],
            (from inner in phases
             from outer in phases
             where inner != outer && Box(outer).IntersectsWith(Box(inner)) && Box(inner).Width <= Box(outer).Width
             select $"{inner["name"]} {(Box(outer).Contains(Box(inner)) ? "in" : "across")} {outer["name"]}").Order());
        Assert.Equal(
            ["Pay [has items]", "Paid", "Ship"],
            recorder.Store().Entries("step").SelectMany(step => step.All("moves"))
                .Select(move => chart.All("edges").Single(edge => edge.Word("index") == move.Word("edge")).Word("label")));
    }

    [Fact]
    public void Every_sort_of_transition_is_drawn_and_a_phase_set_without_a_move_is_followed()
    {
        var store = Fired(machine =>
        {
            machine.Configure(0).Permit("go", 1).PermitReentry("again").InternalTransition("note", () => { }).Ignore("never");
            machine.Configure(1).SubstateOf(2).PermitDynamic("roam", () => 0).Permit("up", 2);
            machine.Configure(2).PermitReentry("reset").Permit("down", 1);
        });
        store.Become(0);

        var chart = Assert.Single(recorder.Store().All("charts"));
        Assert.Null(chart.Word("problem"));
        Assert.Equal(["again", "down", "go", "note (internal)", "reset", "roam", "up"], chart.All("edges").Select(edge => edge.Word("label")!.Split(" [")[0]).Order());
        Assert.Equal("(1: 0(place: '', phase: '0'))", recorder.Store()["phases"].Show());
    }

    [Fact]
    public void A_machine_too_large_to_draw_says_so_and_its_moves_are_still_kept()
    {
        Fired(machine => Enumerable.Range(0, 101).Iter(phase => machine.Configure(phase).Permit("go", phase + 1)));

        Assert.StartsWith("It has more than 100 phases", recorder.Store().All("charts")[0].Word("problem"));
        Assert.Equal("1", recorder.Store().Entries("step")[1].All("moves")[0].Word("to"));
    }

    private static System.Drawing.RectangleF Box(JsonNode phase) =>
        phase.All("box").ConvertAll(number => (float)number) is [var x, var y, var width, var height] ? new(x, y, width, height) : throw new FormatException();

    private Store<int> Fired(Action<StateMachine<int, string>> configure)
    {
        var machine = new Machine<int, int, string>("Numbers", Lens<int, int>.New(s => s, phase => _ => phase), (each, _) => configure(each));
        var store = recorder.Start(new App<int>(0));
        store.Dispatch(machine.Fire("go"));
        return store;
    }
}
