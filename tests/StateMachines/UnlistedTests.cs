namespace Ferp.Tests.StateMachines;

public class UnlistedTests
{
    private static readonly Sub Other = Subscriptions.Job(0, Effects.None);

    [Fact]
    public async Task An_app_with_no_Subscribe_is_told_once()
    {
        var machine = Timed<Listed>();

        var warning = Assert.Single(await WarningsAsync(machine, null, T.Go, T.Back, T.Go));

        Assert.StartsWith("The machine 'Timed' has subscriptions While it is in B, but they never start, because the app has no Subscribe. Set the app's", warning);
    }

    [Fact]
    public async Task An_app_that_lists_only_other_subscriptions_is_told_once() =>
        Assert.Contains("nothing calls its Subscribe", Assert.Single(await WarningsAsync(Timed<Forgotten>(), _ => [Other], T.Go, T.Back, T.Go)));

    [Fact]
    public async Task A_machine_that_is_a_childs_is_told_of_too()
    {
        var (machine, warnings) = (Timed<Forgotten>(), new List<string>());
        await using var store = new App<Lamp<Forgotten>>(new(P.A)).Start(new() { OnWarning = warnings.Add });

        await store.DispatchAsync(Child.Of(Lens.identity<Lamp<Forgotten>>()).Lift(machine.Fire(T.Go)));

        Assert.Single(warnings);
    }

    [Fact]
    public async Task Phases_that_have_no_subscriptions_need_none_listed() => Assert.Empty(await WarningsAsync(Timed<Forgotten>(), null, T.Next));

    [Fact]
    public async Task Listing_them_in_any_way_is_enough()
    {
        var (direct, lifted, sliced, conditional) = (Timed<Listed>(), Timed<Listed>(), Timed<Listed>(), Timed<Listed>());
        var child = Child.Of(Lens.identity<Lamp<Listed>>());

        Assert.Empty(await WarningsAsync(direct, direct.Subscribe, T.Go));
        Assert.Empty(await WarningsAsync(lifted, s => [child.Subscribe(s, lifted.Subscribe)], T.Go));
        Assert.Empty(await WarningsAsync(sliced, s => [Subscriptions.For(s, sliced.Subscribe)], T.Go));
        Assert.Empty(await WarningsAsync(conditional, s => s.Phase is P.D ? conditional.Subscribe(s) : [], T.Go, T.Back));
    }

    private static Machine<Lamp<TMark>, P, T> Timed<TMark>() => new("Timed", Lens<Lamp<TMark>, P>.New(s => s.Phase, phase => _ => new(phase)), (m, app) =>
    {
        m.Configure(P.A).Permit(T.Go, P.B).Permit(T.Next, P.C);
        m.Configure(P.B).Permit(T.Back, P.A);
        app.While(P.B, _ => [Other]);
    });

    private static async Task<List<string>> WarningsAsync<TMark>(Machine<Lamp<TMark>, P, T> machine, Func<Lamp<TMark>, IEnumerable<Sub?>>? subscribe, params T[] triggers)
    {
        List<string> warnings = [];
        await using var store = new App<Lamp<TMark>>(new(P.A)) { Subscribe = subscribe }.Start(new() { OnWarning = warnings.Add });
        foreach (var trigger in triggers)
        {
            await store.DispatchAsync(machine.Fire(trigger));
        }

        return warnings;
    }

    // The mark gives a machine a type of its own. No code may name Subscribe on a forgotten one.
    private sealed record Lamp<TMark>(P Phase);

    private sealed record Listed;

    private sealed record Forgotten;
}
