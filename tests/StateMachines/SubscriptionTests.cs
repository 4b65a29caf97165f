namespace Ferp.Tests.StateMachines;

public class SubscriptionTests
{
    private readonly List<string> log = [];

    [Fact]
    public async Task A_superstates_subscription_outlasts_moves_between_its_substates()
    {
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.A).Permit(T.Back, P.D);
            machine.Configure(P.B).SubstateOf(P.A).Permit(T.Go, P.C).PermitReentry(T.Stay);
            machine.Configure(P.C).SubstateOf(P.A);
            app.While(P.A, _ => [Logged("a")]);
            app.While(P.B, _ => [Logged("b")]);
        });
        await using var store = new App<Model>(new Model(P.B)) { Subscribe = machine.Subscribe }.Start();

        Assert.True(machine.IsIn(store.State, P.A));
        await store.DispatchAsync(machine.Fire(T.Stay));
        await store.DispatchAsync(machine.Fire(T.Go));
        Assert.Equal(["+a", "+b", "-b"], log);

        await store.DispatchAsync(machine.Fire(T.Back));
        Assert.Equal(["+a", "+b", "-b", "-a"], log);
        Assert.False(machine.IsIn(store.State, P.A));
    }

    [Fact]
    public async Task A_look_alike_in_the_next_phase_starts_afresh_and_a_list_follows_the_state()
    {
        IEnumerable<Sub?> Same(Model s) => [Logged($"{s.Count}")];
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.A).Permit(T.Go, P.B);
            app.While(P.A, Same);
            app.While(P.B, Same);
        });
        await using var store = new App<Model>(new Model(P.A)) { Subscribe = machine.Subscribe }.Start();

        await store.DispatchAsync(machine.Fire(T.Go));
        await store.DispatchAsync(s => (s with { Count = 1 }, Effects.None));

        Assert.Equal(["+0", "-0", "+0", "-0", "+1"], log);
    }

    [Fact]
    public async Task A_phase_that_is_left_and_entered_again_in_one_step_restarts_its_subscriptions_and_not_its_superstates()
    {
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.B).SubstateOf(P.A).Permit(T.Go, P.C);
            machine.Configure(P.C).SubstateOf(P.A).Permit(T.Back, P.B).OnEntry(() => machine.Fire(T.Back));
            app.While(P.A, _ => [Logged("a")]);
            app.While(P.B, s => [Logged($"b{s.Count}")]);
        });
        var each = Child.Keyed(Lens<Map<int, Model>, Map<int, Model>>.New(map => map, map => _ => map));
        var twins = Prelude.Map((1, new Model(P.B) { Count = 1 }), (2, new Model(P.B) { Count = 2 }));
        await using var store = new App<Map<int, Model>>(twins) { Subscribe = map => [each.Subscribe(map, machine.Subscribe)] }.Start();
        log.Clear();

        await store.DispatchAsync(each[2].Lift(machine.Fire(T.Go)));

        Assert.Equal(["-b2", "+b2"], log);
    }

    [Fact]
    public async Task A_re_entry_restarts_only_the_subscriptions_that_ask_for_it()
    {
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.B).SubstateOf(P.A).PermitReentry(T.Stay).InternalTransition(T.Go, () => { });
            app.While(P.A, _ => [Logged("outer")], restartOnReentry: true);
            app.While(P.B, _ => [Logged("kept")]);
            app.While(P.B, _ => [Logged("idle")], restartOnReentry: true);
        });
        await using var store = new App<Model>(new Model(P.B)) { Subscribe = machine.Subscribe }.Start();
        log.Clear();

        await store.DispatchAsync(machine.Fire(T.Go));
        await store.DispatchAsync(machine.Fire(T.Stay));

        Assert.Equal(["-idle", "+idle"], log);
    }

    private Sub Logged(string name) => Subscriptions.Of<Model, string>(Listen, name);

    private IDisposable Listen(IDispatcher<Model> dispatcher, string name)
    {
        log.Add($"+{name}");
        return Subscriptions.Cleanup(() => log.Add($"-{name}"));
    }
}
