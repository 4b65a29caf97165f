namespace Ferp.Tests.StateMachines;

public class FiringTests
{
    private static readonly Model Start = new(P.A);

    private static readonly Machine<Model, P, T> Simple = Model.Machine((machine, app) =>
    {
        var next = machine.SetTriggerParameters<int>(T.Next);
        machine.Configure(P.A).Permit(T.Go, P.B).Permit(T.Next, P.C).Permit(T.Back, P.D).Ignore(T.Stay);
        machine.Configure(P.B).OnEntry(() => app.Run(new Say("b"))).OnExit(() => app.Run(new Say("not b"))).Permit(T.Next, P.C);
        machine.Configure(P.C).OnEntryFrom(next, n => app.Update(s => s with { Count = n })).OnEntry(() => app.Run(new Say($"c{app.State.Count}")));
    });

    [Fact]
    public void A_lone_entry_effect_is_returned_as_it_is()
    {
        var (state, effect) = Simple.Fire(T.Go)(Start);

        Assert.Equal((new Model(P.B), (Eff)new Say("b")), (state, effect));
        Assert.Equal(new Say("b").ToString(), effect.ToString());
        Assert.Equal(new Say("b").GetHashCode(), effect.GetHashCode());
    }

    [Fact]
    public void A_move_with_no_effects_returns_None() => Assert.Equal((new Model(P.D), Effects.None), Simple.Fire(T.Back)(Start));

    [Fact]
    public void An_ignored_trigger_changes_nothing() => Assert.Equal((Start, Effects.None), Simple.Fire(T.Stay)(Start));

    [Fact]
    public void Exit_comes_before_entry_and_entry_sees_earlier_updates() =>
        Assert.Equal((new Model(P.C, 7), Effects.Batch(new Say("not b"), new Say("c7"))), Simple.Fire(T.Next, 7)(new(P.B)));

    [Fact]
    public void Acts_of_one_trigger_are_equal() => Assert.Equal(Effects.Act(Simple.Fire(T.Go)), Effects.Act(Simple.Fire(T.Go)));

    [Fact]
    public async Task A_step_is_named_for_its_trigger()
    {
        List<string> names = [];
        await using var store = new App<Model>(Start) { Observe = step => names.Add(step.Name) }.Start(new() { Runners = Quiet });

        await store.DispatchAsync(Simple.Fire(T.Go));
        await store.DispatchAsync(Simple.Fire(T.Next, 1));

        Assert.Equal(["init", "Go", "Next"], names);
    }

    [Fact]
    public async Task An_unhandled_refusal_is_one_fault_and_leaves_the_state()
    {
        List<Fault> faults = [];
        await using var store = new App<Model>(new Model(P.D)).Start(new() { OnFault = faults.Add });

        Assert.Equal(new Model(P.D), await store.SettleAsync(Simple.Fire(T.Go)));

        var fault = Assert.Single(faults);
        Assert.Equal("Go", fault.Name);
        Assert.Equal(
            "The machine 'Test' refused a trigger: Go is not permitted in D. Permit or Ignore it there, or handle the refusal with OnRefused or TryFire.",
            fault.Exception.Message);
    }

    [Fact]
    public void OnRefused_is_given_every_unmet_guard()
    {
        var machine = new Machine<Model, P, T>("Test", Model.PhaseLens, (machine, app) => machine.Configure(P.A)
            .PermitIf(T.Go, P.B, () => app.State.Count > 0, "positive")
            .PermitIf(T.Go, P.C, () => app.State.Count < 0, "negative"))
        {
            OnRefused = (refusal, s) => (s with { Count = 9 }, new Say(refusal.ToString())),
        };

        Assert.Equal((new Model(P.A, 9), (Eff)new Say("Go is not permitted in A (unmet: positive, negative)")), machine.Fire(T.Go)(Start));
        Assert.False(machine.CanFire(Start, T.Go));
        Assert.True(machine.CanFire(new(P.A, -1), T.Go));
    }

    [Fact]
    public void A_refused_queued_trigger_undoes_the_whole_firing()
    {
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.A).Permit(T.Go, P.B).Permit(T.Next, P.C);
            machine.Configure(P.B).OnEntry(() => app.Run(new Say("b"))).OnEntry(() => machine.Fire(T.Back));
        });

        Assert.Equal(new Refusal<P, T>(P.B, T.Back, Empty), machine.TryFire(Start, T.Go).LeftToSeq().Single());
        Assert.Equal((new Model(P.C), Effects.None), machine.Fire(T.Next)(Start));
    }

    [Fact]
    public void A_throwing_entry_leaves_no_trigger_or_effect_for_the_next_firing()
    {
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.A).Permit(T.Go, P.B).Permit(T.Next, P.C).Permit(T.Back, P.D);
            machine.Configure(P.B).OnEntry(() =>
            {
                app.Run(new Say("b"));
                machine.Fire(T.Next);
                throw new FormatException();
            });
        });

        Assert.Throws<FormatException>(() => machine.Fire(T.Go)(Start));
        Assert.Equal((new Model(P.D), Effects.None), machine.Fire(T.Back)(Start));
    }

    [Theory]
    [InlineData(10_000, true)]
    [InlineData(int.MaxValue, false)]
    public void A_chain_of_queued_triggers_may_be_long_but_not_endless(int length, bool ends)
    {
        var machine = Model.Machine((machine, app) => machine.Configure(P.A).PermitReentry(T.Go).OnEntry(() =>
        {
            app.Update(s => s with { Count = s.Count + 1 });
            if (app.State.Count < length)
            {
                machine.Fire(T.Go);
            }
        }));

        if (ends)
        {
            Assert.Equal(length, machine.Fire(T.Go)(Start).Item1.Count);
        }
        else
        {
            Assert.Contains("Effects.Defer", Assert.ThrowsAny<InvalidOperationException>(() => machine.Fire(T.Go)(Start)).Message);
        }
    }

    [Fact]
    public void Two_firings_at_once_see_only_their_own_states()
    {
        using var bothInside = new Barrier(2);
        var machine = Model.Machine((machine, app) =>
        {
            machine.Configure(P.A).PermitIf(T.Go, P.B, () => bothInside.SignalAndWait(TimeSpan.FromSeconds(30)));
            machine.Configure(P.B).OnEntry(() => app.Run(new Say($"{app.State.Count}")));
        });
        var results = new (Model, Eff)[2];
        Thread[] threads = [.. Enumerable.Range(0, 2).Select(n => new Thread(() => results[n] = machine.Fire(T.Go)(new(P.A, n))))];

        System.Array.ForEach(threads, thread => thread.Start());
        System.Array.ForEach(threads, thread => thread.Join());

        Assert.Equal([(new Model(P.B, 0), new Say("0")), (new Model(P.B, 1), new Say("1"))], results);
    }

    [Fact]
    public async Task Stores_on_many_threads_share_one_machine()
    {
        var machine = Model.Machine((machine, app) => machine.Configure(P.A).PermitReentry(T.Go).OnEntry(() => app.Update(s => s with { Count = s.Count + 1 })));

        var counts = await Task.WhenAll(Enumerable.Range(0, 4).Select(n => Task.Run(async () =>
        {
            await using var store = new App<Model>(new Model(P.A, n * 10_000)).Start();
            Parallel.For(0, 2_000, _ => store.Dispatch(machine.Fire(T.Go)));
            await store.IdleAsync();
            return store.State.Count;
        })));

        Assert.Equal([2_000, 12_000, 22_000, 32_000], counts);
    }

    [Fact]
    public void One_firing_after_another_configures_once()
    {
        var configured = 0;
        var machine = Model.Machine((machine, _) =>
        {
            configured++;
            machine.Configure(P.A).Permit(T.Go, P.B);
        });

        machine.Fire(T.Go)(Start);
        machine.Fire(T.Back)(Start);
        machine.Fire(T.Go)(Start);

        Assert.Equal(1, configured);
    }

    private static EffectRunners Quiet => EffectRunners.Default.With<Say, Unit>((_, _) => new(unit));
}
