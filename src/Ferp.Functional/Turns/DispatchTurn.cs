namespace Ferp.Functional;

/// <summary>A turn that someone asked for, and may be waiting for.</summary>
internal class DispatchTurn(Eff? effect) : Turn
{
    private readonly ExecutionContext caller = AmbientContexts.Current;
    private bool hasAnswered;

    public WaitingCaller? Waiter { get; set; }

    /// <summary>Whether the waiter waits for all that follows from the turn.</summary>
    public bool Settles { get; init; }

    /// <summary>What takes a reply, if the sender wants one.</summary>
    public Question? Question { get; init; }

    /// <summary>The cause of its effect, if the dispatched action has been applied already.</summary>
    public object? After { get; init; }

    public override int StepsTaken => After is null ? 0 : 1;

    public override bool IsAtOwnWork => !AwaitsOwnStep;

    /// <summary>What to call the turn in a fault.</summary>
    public virtual object Subject => effect!;

    protected bool AwaitsOwnStep { get; private set; }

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

    public async ValueTask<TReply> AskAsync<TReply>(TurnLoop loop, CancellationToken cancel)
    {
        await SendAsync<object?>(loop, cancel).ConfigureAwait(false);
        return Question!.Take<TReply>(Subject);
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

        AwaitsOwnStep = After is null;
        return Open(loop, out at);
    }

    public override void End(TurnLoop loop)
    {
        if (!hasAnswered)
        {
            hasAnswered = true;
            Waiter?.Leave(loop);
        }
    }

    /// <summary>What the sender asked for has been stored, and the rest is the store's to finish.</summary>
    public override void Waits(TurnLoop loop, bool waits)
    {
        if (waits && !Settles && !IsAllOrNothing)
        {
            End(loop);
        }
    }

    public override void Stepped(TurnLoop loop, Exception? failure)
    {
        if (failure is not null && (AwaitsOwnStep || (IsAllOrNothing && Script?.Failure is not null)))
        {
            Waiter?.Fail(failure);
        }
        else if (AwaitsOwnStep && Waiter is { Place: { } place } && ChildScopes.TryFind(loop, place, out var child))
        {
            // The answer, should the rest of the turn remove the child.
            Waiter.Value = child;
        }

        AwaitsOwnStep = false;
    }

    public override Eff? Promise(TurnLoop loop, out EffectCursor at)
    {
        at = default;
        return effect is not null && Waiter?.TryClaim() != false ? Open(loop, out at) : null;
    }

    protected virtual Eff? Open(TurnLoop loop, out EffectCursor at)
    {
        at = new(new(loop.Root, null, AmbientContexts.Inside(loop, caller), Settles ? Waiter : null) { Question = Question }, After);
        Question?.Waiter = Settles ? Waiter : null;
        at.Owner.Enter();
        return effect;
    }
}
