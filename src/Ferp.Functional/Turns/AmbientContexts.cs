namespace Ferp.Functional;

/// <summary>The ambient contexts that user code runs in: its own caller's, or none, but never a bystander's.</summary>
internal static class AmbientContexts
{
    private static readonly AsyncLocal<TurnLoop?> Running = new();

    /// <summary>A context with no values in it.</summary>
    public static ExecutionContext Empty { get; } = new Fresh().Capture();

    public static ExecutionContext Current => ExecutionContext.Capture() ?? Empty;

    /// <summary>Whether the calling code is one of this store's effects, observers or subscriptions.</summary>
    public static bool IsInside(TurnLoop loop) => Running.Value == loop;

    /// <summary>A caller's context, marked as running inside a store. It becomes the current one.</summary>
    public static ExecutionContext Inside(TurnLoop loop, ExecutionContext caller)
    {
        ExecutionContext.Restore(caller);
        Running.Value = loop;
        return Current;
    }

    /// <summary>The runtime gives out its empty context only on a thread that has never had another.</summary>
    private sealed class Fresh
    {
        private ExecutionContext? context;

        public ExecutionContext Capture()
        {
            var thread = new Thread(Read) { IsBackground = true };
            thread.UnsafeStart();
            thread.Join();
            return context!;
        }

        private void Read() => context = ExecutionContext.Capture();
    }
}
