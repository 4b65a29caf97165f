using System.Diagnostics;

namespace Ferp.Functional;

/// <summary>A turn from a subscription: an effect, or else an event for its handler. It is dropped if the source stops first.</summary>
internal sealed class EventTurn(SourceRun run, Eff? effect, object? raised = null) : DispatchTurn(null)
{
    /// <summary>The span that was current where the event was raised, or that a key's deadline was stored under.</summary>
    public Activity? Sender { get; set; } = run.Loop.Watchers is null ? null : Activity.Current;

    public SourceRun Run => run;

    public Action? IfStopped { get; init; }

    /// <summary>Whether it is a tick of <c>Every</c>, of which only one waits at a time.</summary>
    public bool IsTick { get; init; }

    public override bool IsAtOwnWork => true;

    public override bool WaitsOutOutages => !run.IsStopped;

    public override CancelScope Scope => run.Owner.Scope;

    public override object Subject => effect ?? (object)run.Sub;

    /// <summary>Its source goes on waiting too, and so sends no more.</summary>
    public override void Waits(TurnLoop loop, bool waits)
    {
        if (IsTick)
        {
            run.HasTickWaiting = waits;
        }
        else if (!waits && run.IsStopped && (Remainder is null ? run.Sub is IHandlesEvents { ReadsInTurn: false } : AwaitsOwnStep))
        {
            var dropped = Dropped();
            Waiter?.Fail(dropped);
            run.ReportDropped(dropped);
        }
    }

    protected override Eff? Open(TurnLoop loop, out EffectCursor at)
    {
        at = new(run.Owner, run.Cause);
        at.Owner.Enter();
        Waiter?.Place = run.Place;
        if (IsTick)
        {
            run.HasTickWaiting = false;
        }

        run.HasFired = true;
        if (run.IsStopped)
        {
            Waiter?.Fail(Dropped());
            IfStopped?.Invoke();
            return null;
        }

        if (Waiter is not null && ChildScopes.TryFind(loop, run.Place, out var state))
        {
            // The answer, should this turn remove the child without a step of the child's own.
            Waiter.Value = state;
        }

        try
        {
            return effect ?? run.Sub.Handle(raised) ?? throw Effects.NullFrom("handler of", run.Sub);
        }
        catch (Exception exception)
        {
            run.Report(exception);
            Waiter?.Fail(exception);
            return null;
        }
    }

    private ObjectDisposedException Dropped() => new(null, $"The subscription '{Names.Of(run.Sub)}' has stopped: '{Names.Of(Subject)}' was not applied.");
}
