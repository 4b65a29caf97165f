namespace Ferp.Tests.Properties.Model;

public sealed record Ask(int Id) : Request<int>;

/// <summary>A real store on virtual time, with a trace of what it does and a list of the work that waits for the test.</summary>
public class Rig<TState>
{
    public Rig(App<TState> app, Action<StoreOptions>? configure = null)
    {
        var options = new StoreOptions
        {
            TimeProvider = Time,
            OnFault = fault =>
            {
                Faults.Add(fault);
                Trace.Add($"fault {fault.Exception.Message}");
            },
            OnWarning = Warnings.Add,
            Runners = EffectRunners.Default.With<Ask, int>((ask, cancel) => new(Pend(ask.Id, cancel))),
            Driver = new OneThread(),
        };
        configure?.Invoke(options);
        Store = new(app, options);
    }

    public ModeStore<TState> Store { get; }

    public FakeTimeProvider Time { get; } = new();

    public List<string> Trace { get; init; } = [];

    public List<Fault> Faults { get; } = [];

    public List<string> Warnings { get; } = [];

    public List<(int Id, TaskCompletionSource<int> Answer, CancellationToken Cancel)> Pending { get; init; } = [];

    public bool IsIdle => Store.IdleAsync().IsCompleted;

    public Task<int> Pend(int id, CancellationToken cancel)
    {
        Trace.Add($"start {id}");
        Pending.Add((id, new(), cancel));
        return Pending[^1].Answer.Task;
    }

    /// <summary>Ends pending work, as a plain thread would: awaits on it then go on at once, and not on the test's context.</summary>
    public void End(int index, bool fails = false)
    {
        var (id, answer, _) = Pending[index];
        Pending.RemoveAt(index);
        var context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        _ = fails ? answer.TrySetException(new InvalidOperationException($"{id}")) : answer.TrySetResult(id);
        SynchronizationContext.SetSynchronizationContext(context);
    }

    /// <summary>Moves the clock on, a millisecond at a time.</summary>
    public void Advance(int milliseconds)
    {
        for (var i = 0; i < milliseconds; i++)
        {
            Time.Advance(TimeSpan.FromMilliseconds(1));
        }
    }

    private sealed class OneThread : WorkDriver
    {
        public override bool SharesThreads => false;
    }
}

/// <summary>A rig whose state counts its steps, and which runs plans.</summary>
public sealed class Rig(Action<StoreOptions>? configure = null, App<int>? app = null) : Rig<int>(app ?? new(0), configure)
{
    public static TimeSpan Ms(int milliseconds) => TimeSpan.FromMilliseconds(milliseconds);

    public static (int, Eff) Count(int state) => (state + 1, Effects.None);

    public static void AssertMatchesModel(Move[] moves) => Assert.Equal(Spec.Trace(moves), new Rig().Play(moves).Trace);

    public Func<int, (int, Eff)> Action(int id, Eff? then = null) => state =>
    {
        // A durable store calls an action ahead of its turn, so there the line is written when the step is taken.
        if (Store?.Storage is not null)
        {
            return (state + 1, Effects.Batch(new Taken(() => Trace.Add($"act {id}")), then ?? Effects.None));
        }

        Trace.Add($"act {id}");
        return (state + 1, then ?? Effects.None);
    };

    public Eff Act(int id, Eff? then = null) => Effects.Act(Action(id, then), $"a{id}");

    public Rig Run(Eff effect)
    {
        Store.Run(effect);
        return this;
    }

    public Rig Play(IEnumerable<Move> moves)
    {
        foreach (var move in moves)
        {
            if (move.Kind == MoveKind.Dispatch)
            {
                Store.Dispatch(Action(move.Index, Build(move.Plan)));
            }
            else if (Pending.Count > 0)
            {
                End(move.Index % Pending.Count, move.Kind == MoveKind.Fail);
            }
        }

        return this;
    }

    /// <summary>Completes all pending work, oldest first.</summary>
    public Rig Drain()
    {
        while (Pending.Count > 0)
        {
            End(0);
        }

        return this;
    }

    public Eff Build(Plan plan) => plan.Op switch
    {
        Op.Act => Act(plan.Id, Build(plan.Then)),
        Op.Batch => Effects.Batch(plan.Parts.Select(Build)),
        Op.Thunk => Effects.Thunk(() =>
        {
            Trace.Add($"thunk {plan.Id}");
            return Build(plan.Then);
        }),
        Op.Later => Effects.Defer(Build(plan.Then)),
        Op.Defer => Effects.Defer(async cancel =>
        {
            await Pend(plan.Id, cancel);
            return Build(plan.Then);
        }),
        Op.Request => new Ask(plan.Id).Map(_ => Build(plan.Then)),
        Op.Redispatch => Effects.Thunk(() => Store.Dispatch(Action(plan.Id, Build(plan.Then))) ? Effects.None : Effects.None.Named("refused")),
        Op.ActThrows => Effects.Act<int>(_ => throw new InvalidOperationException($"{plan.Id}"), $"e{plan.Id}"),
        Op.ThunkThrows => Effects.Thunk(() => throw new InvalidOperationException($"{plan.Id}"), $"e{plan.Id}"),
        Op.Keyed => Build(plan.Then).Cancellable(plan.Key),
        Op.Latest => Build(plan.Then).Latest(plan.Key),
        Op.Cancel => Effects.Cancel(plan.Key),
        _ => Effects.None,
    };

    private sealed record Taken(Action Note) : InternalEffect
    {
        internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
        {
            if (loop.Script is not { IsRecording: true })
            {
                Note();
            }

            return null;
        }
    }
}
