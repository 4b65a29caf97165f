using Stateless.Graph;
using Stateless.Reflection;

namespace Ferp.Tests.StateMachines;

/// <summary>What plain Stateless does, and this package works around. If one fails after an upgrade, look at that workaround again.</summary>
public class StatelessFactsTests
{
    private readonly StateMachine<P, T> machine = new(P.A);

    [Fact]
    public void It_has_no_lock_so_a_second_threads_trigger_is_left_to_the_first()
    {
        var seenBySecond = P.D;
        machine.Configure(P.A).Permit(T.Go, P.B);
        machine.Configure(P.B).Permit(T.Next, P.C).OnEntry(() =>
        {
            var second = new Thread(() =>
            {
                machine.Fire(T.Next);
                seenBySecond = machine.State;
            });
            second.Start();
            Assert.True(second.Join(TimeSpan.FromSeconds(30)));
        });

        machine.Fire(T.Go);

        Assert.Equal((P.B, P.C), (seenBySecond, machine.State));
    }

    [Fact]
    public void An_exception_in_OnEntry_leaves_queued_triggers_for_the_next_Fire()
    {
        machine.Configure(P.A).Permit(T.Go, P.B);
        machine.Configure(P.C).Ignore(T.Stay);
        machine.Configure(P.B).Permit(T.Next, P.C).Ignore(T.Stay).OnEntry(() =>
        {
            machine.Fire(T.Next);
            throw new FormatException();
        });
        Assert.Throws<FormatException>(() => machine.Fire(T.Go));
        Assert.Equal(P.B, machine.State);

        machine.Fire(T.Stay);

        Assert.Equal(P.C, machine.State);
    }

    [Fact]
    public async Task PermitDynamicAsync_changes_the_state_after_Fire_has_returned()
    {
        var (destination, entered) = (new TaskCompletionSource<P>(), new TaskCompletionSource());
        machine.Configure(P.A).PermitDynamicAsync(T.Go, () => destination.Task);
        machine.Configure(P.B).OnEntry(entered.SetResult);

#pragma warning disable CA1849
        machine.Fire(T.Go);
#pragma warning restore CA1849
        Assert.Equal(P.A, machine.State);
        destination.SetResult(P.B);
        await entered.Task.WaitAsync(TimeSpan.FromSeconds(30));

        Assert.Equal(P.B, machine.State);
    }

    [Fact]
    public void GetPermittedTriggers_runs_guards_on_another_thread()
    {
        Thread? guard = null;
        machine.Configure(P.A).PermitIf(T.Go, P.B, () => (guard = Thread.CurrentThread) is not null);
#pragma warning disable CS0618
        var caller = new Thread(() => _ = machine.GetPermittedTriggers().ToList());
#pragma warning restore CS0618

        caller.Start();
        caller.Join();

        Assert.NotNull(guard);
        Assert.NotSame(caller, guard);
    }

    [Fact]
    public void GetInfo_omits_initial_transitions()
    {
        machine.Configure(P.A).InitialTransition(P.B);
        machine.Configure(P.B).SubstateOf(P.A);

        Assert.Empty(machine.GetInfo().States.SelectMany(state => state.Transitions));
        Assert.DoesNotContain(typeof(StateInfo).GetProperties(), property => property.Name.Contains("Initial", StringComparison.Ordinal));
    }

    [Fact]
    public void Its_Mermaid_export_does_not_escape_labels()
    {
        machine.Configure(P.A).PermitIf(T.Go, P.B, () => true, "<b>\nC --> D");

        Assert.Contains("<b>\nC --> D", MermaidGraph.Format(machine.GetInfo()));
    }

    [Fact]
    public void A_missing_argument_becomes_a_default()
    {
        var given = -1;
        machine.Configure(P.A).InternalTransition(machine.SetTriggerParameters<int>(T.Go), (n, _) => given = n);

        machine.Fire(T.Go);

        Assert.Equal(0, given);
    }
}
