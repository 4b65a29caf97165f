namespace Ferp.Functional;

/// <summary>Keeps a step that runs before it has a turn from using its caller's contexts, or from changing them.</summary>
internal struct CallerIsolation
{
    private ExecutionContext? context;
    private SynchronizationContext? synchronization;
    private bool wasSuppressed;

    public readonly bool IsEntered => context is not null;

    public void Enter(TurnLoop? inside)
    {
        context = ExecutionContext.Capture();
        wasSuppressed = context is null;
        if (wasSuppressed)
        {
            // A context can be put back only if it was captured, and a suppressed one cannot be.
            ExecutionContext.RestoreFlow();
            context = AmbientContexts.Current;
        }

        if (inside is not null || wasSuppressed)
        {
            var caller = wasSuppressed ? AmbientContexts.Empty : context!;
            ExecutionContext.Restore(inside is null ? caller : AmbientContexts.Inside(inside, caller));
        }

        if (SynchronizationContext.Current is { } own)
        {
            synchronization = own;
            SynchronizationContext.SetSynchronizationContext(null);
        }
    }

    public void Leave()
    {
        ExecutionContext.Restore(context!);
        if (SynchronizationContext.Current != synchronization)
        {
            SynchronizationContext.SetSynchronizationContext(synchronization);
        }

        if (wasSuppressed)
        {
            _ = ExecutionContext.SuppressFlow();
        }

        this = default;
    }
}
