namespace Ferp.Functional;

/// <summary>A turn that someone asked for, and may be waiting for.</summary>
internal class DispatchTurn(Eff? effect) : Turn
{
    private readonly ExecutionContext caller = AmbientContexts.Current;
    private bool awaitsOwnStep;
    private bool isBare;

    public WaitingCaller? Waiter { get; set; }

    /// <summary>Whether the waiter waits for all that follows from the turn.</summary>
    public bool Settles { get; init; }

    /// <summary>The action that was already applied on the fast path, whose effect this turn runs.</summary>
    public object? After { get; init; }

    public override int StepsTaken => After is null ? 0 : 1;

    public override bool IsAtOwnWork => !awaitsOwnStep;

    /// <summary>What to call the turn in a fault.</summary>
    public virtual object Subject => effect!;

    public async ValueTask<TState> SendAsync<TState>(TurnLoop loop, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var waiter = Waiter = new WaitingCaller();
        if (!loop.Offer(this, waits: true))
        {
            throw loop.Stopped($"'{Names.Of(Subject)}' was not applied");
        }

        using var withdrawal = cancel.UnsafeRegister(
            static (turn, cancel) => ((DispatchTurn)turn!).Waiter!.Withdraw(((DispatchTurn)turn).Settles, cancel), this);
        return (TState)(await waiter.Task.ConfigureAwait(false))!;
    }

    public sealed override Eff? Begin(TurnLoop loop, out EffectCursor at)
    {
        at = default;
        if (Waiter?.TryClaim() == false)
        {
            return null;
        }

        if (loop.Shutdown is { NeverOpened: true })
        {
            var failure = loop.Stopped($"it had not started, so '{Names.Of(Subject)}' was not applied");
            loop.Report(FaultKind.Action, Subject, failure);
            Waiter?.Fail(failure);
            return null;
        }

        var first = Open(loop, out at);
        (awaitsOwnStep, isBare) = (After is null, first is ActionEffect);
        return first;
    }

    public sealed override void End(TurnLoop loop) => Waiter?.Leave(loop);

    public sealed override void Stepped(Exception? failure, object? child)
    {
        if (awaitsOwnStep && failure is not null)
        {
            Waiter?.Fail(failure);
        }
        else if (awaitsOwnStep && isBare)
        {
            // A step inside other effects may be another child's, whose state is no answer for this waiter.
            Waiter?.Value = child;
        }

        awaitsOwnStep = false;
    }

    public override ActionEffect? Promise(TurnLoop loop) => effect is ActionEffect action && Waiter?.TryClaim() != false ? action : null;

    protected virtual Eff? Open(TurnLoop loop, out EffectCursor at)
    {
        var context = caller == AmbientContexts.Empty ? loop.OwnContext : AmbientContexts.Inside(loop, caller);
        at = new(new(loop.Root, null, context, Settles ? Waiter : null), After);
        at.Owner.Enter();
        return effect;
    }
}
