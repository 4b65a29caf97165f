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

    private Sub Logged(string name) => Subscriptions.Of<Model, string>(Listen, name);

    private IDisposable Listen(IDispatcher<Model> dispatcher, string name)
    {
        log.Add($"+{name}");
        return Subscriptions.Cleanup(() => log.Add($"-{name}"));
    }
}
