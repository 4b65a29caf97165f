namespace Ferp.Tests.Properties.Laws;

[Collection(nameof(Console))]
public abstract class FaultLaws(Mode mode) : InMode(mode)
{
    [Law]
    public void F1_A_throw_changes_nothing_and_leaves_the_store_and_its_siblings_working(Move[] moves, bool observer, bool subscribe, bool handler)
    {
        var stderr = Console.Error;
        Console.SetError(TextWriter.Null);
        var rig = new Rig(
            options => options.OnFault = _ => Throw(handler),
            new(0) { Observe = _ => Throw(observer), Subscribe = _ => Throw(subscribe) }).Play(moves);
        Console.SetError(stderr);

        Assert.Equal(Spec.Trace(moves).Where(line => !Starts(line, "fault")), rig.Trace);
        Assert.Equal(rig.Trace.Count(line => Starts(line, "act")), rig.Store.State);

        static Sub[] Throw(bool throws) => throws ? throw new InvalidOperationException() : [];
    }

    [Law]
    public void F2_Each_unhandled_failure_is_reported_once_with_its_name_and_cause(Move[] moves)
    {
        var rig = new Rig().Play(moves);

        Assert.Equal(Spec.Trace(moves), rig.Trace);
        Assert.All(rig.Faults, fault =>
        {
            Assert.Contains(fault.Name, new[] { $"e{fault.Exception.Message}", nameof(Ask), nameof(Rig.Build) });
            Assert.Matches(@"^(a\d+|Action)$", fault.Cause);
        });
    }

    [Law]
    public void F3_Misuse_anywhere_in_an_effect_is_named_with_its_mend(Few misuse, Few[] wrappers)
    {
        var (effect, words) = misuse.N switch
        {
            0 => (Effects.Act<int>(state => (state, null!), "Forgetful"), "The action 'Forgetful' gave a null effect. Use Effects.None"),
            1 => (Effects.Thunk(() => null!, "Empty"), "The thunk 'Empty' gave a null effect. Use Effects.None"),
            2 => (Effects.Defer(Task.FromResult<Eff>(null!), name: "Void"), "The deferred work 'Void' gave a null effect. Use Effects.None"),
            3 => (Effects.Act<string>(text => (text, Effects.None), "Trim"), "The action 'Trim' is for String, but was run where the state is Int32. Dispatch it"),
            4 => (new Unserved(), "Unserved has no runner. Write an IEffectRunner<Unserved, String>, and register it"),
            5 => (Effects.Send(new Version()), "The message 'Version' was sent to Int32, which has no update function. Make the app"),
            6 => (Effects.Pure(Guid.NewGuid), "is the function 'NewGuid', a Func<Guid>, which nothing calls. To be applied as an action, it must be a Func<TState, (TState, Eff)>"),
            _ => (Effects.Pure(0).Map<int, Eff>(_ => null!), "gave a null effect. Use Effects.None"),
        };
        var rig = new Rig();

        rig.Run(wrappers.Aggregate(effect, (inner, wrapper) => (wrapper.N % 4) switch
        {
            0 => Effects.Batch(Effects.None, inner),
            1 => Effects.Defer(inner),
            2 => rig.Act(0, inner),
            _ => Effects.Sequence(inner, Effects.None),
        }));

        Assert.Contains(words, Assert.Single(rig.Faults).Exception.Message);
    }

    [Law]
    public async Task F4_A_full_queue_refuses_Dispatch_but_not_DispatchAsync_or_a_result(Few limit, Few sent)
    {
        var rig = new Rig(options => options.MaxQueueLength = limit.N + 1);
        var (accepted, waiting) = (0, Task.FromResult(0));
        rig.Run(new Ask(0).Map(_ => rig.Act(1)));

        rig.Run(Effects.Thunk(() =>
        {
            accepted = Enumerable.Range(0, sent.N * 2).Count(_ => rig.Store.Dispatch(Rig.Count));
            rig.End(0);
            waiting = rig.Store.DispatchAsync(Rig.Count).AsTask();
            return Effects.None;
        }));

        Assert.Equal(Math.Min(sent.N * 2, limit.N + 1), accepted);
        Assert.Equal(accepted + 2, await waiting.Soon());
        Assert.Equal(Enumerable.Repeat((FaultKind.Limit, "MaxQueueLength"), (sent.N * 2) - accepted), rig.Faults.Select(fault => (fault.Kind, fault.Name)));
    }

    [Law]
    public void F4_Effects_in_flight_and_steps_in_a_turn_stop_at_their_limits(Few limit, Few asked)
    {
        var rig = new Rig(options => options.MaxEffectsInFlight = options.MaxStepsPerTurn = limit.N + 1);
        var allowed = Math.Min(asked.N, limit.N + 1);

        rig.Run(Effects.Batch(Enumerable.Repeat(new Ask(0), asked.N)));
        Assert.Equal((allowed, asked.N - allowed), (rig.Pending.Count, rig.Faults.Count));

        rig.Drain().Run(Effects.Batch(Enumerable.Repeat(rig.Act(0), asked.N)));
        Assert.Equal((allowed, asked.N - allowed + Math.Sign(asked.N - allowed)), (rig.Store.State, rig.Faults.Count));
        Assert.All(rig.Faults, fault => Assert.Equal(FaultKind.Limit, fault.Kind));
        Assert.True(rig.IsIdle);
    }

    [Law]
    public async Task F5_A_stop_refuses_new_work_gives_the_old_its_grace_and_leaves_no_waiter(Move[] before, Move[] during)
    {
        Op[] ops = [Op.Act, Op.Batch, Op.Later, Op.Request, Op.Thunk];
        (before, during) = (Move.Only(before, ops), [.. during.Where(move => move.Kind != MoveKind.Dispatch)]);
        var rig = new Rig().Play(before);
        var never = rig.Store.WaitForAsync(state => state < 0);
        var idle = rig.Store.IdleAsync();

        var stopped = Task.WhenAll(rig.Store.StopAsync(), rig.Store.StopAsync());
        Assert.False(rig.Store.Dispatch(Rig.Count));
        rig.Play(during);
        Assert.DoesNotContain(rig.Pending, work => work.Cancel.IsCancellationRequested);
        rig.Time.Advance(TimeSpan.FromSeconds(3));
        Assert.All(rig.Pending, work => Assert.True(work.Cancel.IsCancellationRequested));

        Assert.Equal(Spec.Trace([.. before, .. during]), rig.Drain().Trace);
        await Task.WhenAll(stopped, idle).Soon();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => never.Soon());
        await Assert.ThrowsAsync<ObjectDisposedException>(() => rig.Store.DispatchAsync(Rig.Count).Soon());
    }

    private static bool Starts(string line, string word) => line.StartsWith(word, StringComparison.Ordinal);

    private sealed record Unserved : Request<string>;
}
