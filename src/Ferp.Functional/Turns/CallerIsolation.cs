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
        // Both are read before any call, so that the thread is looked up once.
        var (caller, own) = (ExecutionContext.Capture(), SynchronizationContext.Current);
        (context, wasSuppressed) = (caller, caller is null);
        if (caller is null)
        {
            // A context can be put back only if it was captured, and a suppressed one cannot be.
            ExecutionContext.RestoreFlow();
            (context, caller) = (AmbientContexts.Current, AmbientContexts.Empty);
        }

        if (inside is not null || wasSuppressed)
        {
            ExecutionContext.Restore(inside is null ? caller : AmbientContexts.Inside(inside, caller));
        }

        if (own is not null)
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
