namespace Ferp.Tests.StateMachines;

#pragma warning disable FERP018 // The mistake is made so that its error can be read.

public class MisuseTests
{
    private static readonly Dictionary<string, Action<StateMachine<P, T>.StateConfiguration>> Asynchronous = new()
    {
        ["OnEntryAsync"] = a => a.OnEntryAsync(() => Task.CompletedTask),
        ["OnEntryFromAsync"] = a => a.OnEntryFromAsync(T.Go, () => Task.CompletedTask),
        ["OnExitAsync"] = a => a.OnExitAsync(() => Task.CompletedTask),
        ["OnActivateAsync"] = a => a.OnActivateAsync(() => Task.CompletedTask),
        ["OnDeactivateAsync"] = a => a.OnDeactivateAsync(() => Task.CompletedTask),
        ["InternalTransitionAsync"] = a => a.InternalTransitionAsync(T.Go, () => Task.CompletedTask),
        ["PermitDynamicAsync"] = a => a.PermitDynamicAsync(T.Go, () => Task.FromResult(P.B)),
        ["PermitDynamicIfAsync"] = a => a.PermitDynamicIfAsync(T.Go, () => Task.FromResult(P.B), () => true),
        ["PermitIfAsync"] = a => a.PermitIfAsync(T.Go, P.B, () => Task.FromResult(true)),
        ["PermitReentryIfAsync"] = a => a.PermitReentryIfAsync(T.Go, () => Task.FromResult(true)),
        ["an async lambda for OnEntry"] = a => a.OnEntry(async () => await Task.Yield()),
        ["an async lambda for OnExit"] = a => a.OnExit(async _ => await Task.Yield()),
        ["an async lambda for InternalTransition"] = a => a.InternalTransition(T.Go, async () => await Task.Yield()),
    };

    public static TheoryData<string> AsynchronousForms => [.. Asynchronous.Keys];

    [Theory]
    [MemberData(nameof(AsynchronousForms))]
    public void An_asynchronous_function_in_a_phase_is_refused(string form) =>
        Assert.StartsWith("The machine 'Test' has an asynchronous function in the phase C. Firing is a pure action", Refused((machine, _) =>
        {
            machine.Configure(P.A).Permit(T.Go, P.B);
            Asynchronous[form](machine.Configure(P.C).SubstateOf(P.A));
        }));

    [Fact]
    public void An_asynchronous_transition_callback_is_refused()
    {
        const string Expected = "asynchronous function in OnTransitioned or OnTransitionCompleted";
        Assert.Contains(Expected, Refused((machine, _) => machine.OnTransitionedAsync(_ => Task.CompletedTask)));
        Assert.Contains(Expected, Refused((machine, _) => machine.OnTransitionCompletedAsync(_ => Task.CompletedTask)));
        Assert.Contains(Expected, Refused((machine, _) => machine.OnTransitioned(async _ => await Task.Yield())));
    }

    [Fact]
    public void A_handler_that_would_hide_refusals_is_refused()
    {
        Assert.Contains("OnRefused", Refused((machine, _) => machine.OnUnhandledTrigger((_, _) => { })));
        Assert.Contains("OnRefused", Refused((machine, _) => machine.OnUnhandledTriggerAsync((_, _) => Task.CompletedTask)));
    }

    [Fact]
    public void Activation_is_refused() => Assert.Contains("While", Refused((machine, _) => machine.Configure(P.A).OnActivate(() => { })));

    [Fact]
    public void Firing_while_configuring_is_refused() => Assert.Contains("while it is being configured", Refused((machine, _) => machine.Fire(T.Go)));

    [Fact]
    public void An_initial_transition_to_a_stranger_is_refused() =>
        Assert.EndsWith("Add SubstateOf(A) to B.", Refused((machine, _) => machine.Configure(P.A).InitialTransition(P.B)));

    [Fact]
    public void Phases_that_share_a_name_are_refused()
    {
        var error = Assert.Throws<ArgumentException>(() =>
            new Machine<object, object, T>("Test", Lens.identity<object>(), (machine, _) => machine.Configure(1).Permit(T.Go, "1")));

        Assert.Contains("two phases that are both called '1'", error.Message);
    }

    [Fact]
    public void An_empty_lens_is_refused() =>
        Assert.Contains("declare it before the machine", Assert.Throws<ArgumentException>(() => new Machine<Model, P, T>("Test", default, (_, _) => { })).Message);

    [Fact]
    public void Arguments_must_fit_the_parameters()
    {
        var machine = Model.Machine((machine, _) => machine.SetTriggerParameters<int>(T.Go));
        static string Message(Action fire) => Assert.Throws<ArgumentException>(fire).Message;

        Assert.StartsWith("The trigger Go of the machine 'Test' takes (Int32), but was given ().", Message(() => machine.Fire(T.Go)));
        Assert.Contains("given (String)", Message(() => machine.TryFire(new(P.A), T.Go, "1")));
        Assert.Contains("given (null)", Message(() => machine.Fire(T.Go, null)));
        Assert.Contains("given (Int32, Int32)", Message(() => machine.CanFire(new(P.A), T.Go, 1, 2)));
        Assert.Contains("takes (), but was given (Int32)", Message(() => machine.Fire(T.Back, 1)));
    }

    [Fact]
    public void A_lone_null_or_array_is_one_argument()
    {
        var machine = Model.Machine((machine, app) => machine.Configure(P.A).InternalTransition(
            machine.SetTriggerParameters<string[]?>(T.Go), (words, _) => app.Update(s => s with { Count = words?.Length ?? -1 })));
        string[] two = ["a", "b"];

        Assert.Equal(2, machine.Fire(T.Go, two)(new(P.A)).Item1.Count);
        Assert.Equal(-1, machine.Fire(T.Go, null)(new(P.A)).Item1.Count);
    }

    [Fact]
    public async Task An_effect_that_reads_the_context_later_is_told_why_it_cannot()
    {
        var machine = Model.Machine((machine, app) => machine.Configure(P.A).PermitReentry(T.Go)
            .OnEntry(() => app.Run(Effects.Thunk(() => new Say($"{app.State}")))));
        List<Fault> faults = [];
        await using var store = new App<Model>(new Model(P.A)).Start(new() { OnFault = faults.Add });

        await store.SettleAsync(machine.Fire(T.Go));

        Assert.Contains("copy what it needs into a variable first", Assert.Single(faults).Exception.Message);
    }

    [Fact]
    public void While_in_an_entry_action_is_an_error()
    {
        var machine = Model.Machine((machine, app) => machine.Configure(P.A).PermitReentry(T.Go).OnEntry(() => app.While(P.A, _ => [])));

        Assert.Contains("Call it beside Configure", Assert.Throws<InvalidOperationException>(() => machine.Fire(T.Go)(new(P.A))).Message);
    }

    private static string Refused(Action<StateMachine<P, T>, MachineContext<Model, P>> configure) =>
        Assert.Throws<ArgumentException>(() => Model.Machine(configure)).Message;
}
