using System.Diagnostics;

namespace Ferp.Functional;

/// <summary>A turn from a subscription: an effect, or else an event for its handler. It is dropped if the source stops first.</summary>
internal sealed class EventTurn(SourceRun run, Eff? effect, object? raised = null) : DispatchTurn(null)
{
    /// <summary>The span that was current where the event was raised.</summary>
    public Activity? Sender { get; } = run.Loop.Watchers is null ? null : Activity.Current;

    public Action? IfStopped { get; init; }

    /// <summary>Whether it comes only once: a job, a timer's only event, or the news of a source's end.</summary>
    public bool IsOneOff { get; init; }

    public override bool IsAtOwnWork => base.IsAtOwnWork || IsOneOff;

    public override object Subject => effect ?? (object)run.Sub;

    protected override Eff? Open(TurnLoop loop, out EffectCursor at)
    {
        at = new(run.Owner, run.Cause);
        at.Owner.Enter();
        Waiter?.Place = run.Place;
        if (run.IsStopped)
        {
            Waiter?.Fail(new ObjectDisposedException(null, $"The subscription '{Names.Of(run.Sub)}' has stopped: '{Names.Of(Subject)}' was not applied."));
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
}
