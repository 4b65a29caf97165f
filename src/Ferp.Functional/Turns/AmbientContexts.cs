using System.Runtime.CompilerServices;
using System.Runtime.Versioning;

namespace Ferp.Functional;

/// <summary>The ambient contexts that user code runs in: its own caller's, or none, but never a bystander's.</summary>
internal static class AmbientContexts
{
    private static readonly AsyncLocal<TurnLoop?> Running = new();

    // A caller that dispatches again needs no new context. The reference is weak, so that nothing of a request is kept.
    [ThreadStatic]
    private static WeakReference<Marked>? latest;

    /// <summary>A context with no values in it.</summary>
    public static ExecutionContext Empty { get; } = OperatingSystem.IsBrowser() ? RuntimesOwn(null) : new Fresh().Capture();

    public static ExecutionContext Current => ExecutionContext.Capture() ?? Empty;

    /// <summary>Whether the calling code is one of this store's effects, observers or subscriptions.</summary>
    public static bool IsInside(TurnLoop loop) => Running.Value == loop;

    /// <summary>A caller's context, marked as running inside a store. The current one may change.</summary>
    public static ExecutionContext Inside(TurnLoop loop, ExecutionContext caller) => caller == Empty ? loop.OwnContext : MarkOnce(loop, caller);

    private static ExecutionContext MarkOnce(TurnLoop loop, ExecutionContext caller)
    {
        if (latest is null || !latest.TryGetTarget(out var marked) || marked.Caller != caller || marked.Loop != loop)
        {
            marked = new(loop, caller, Mark(loop, caller));
            (latest ??= new(marked)).SetTarget(marked);
        }

        return marked.Inside;
    }

    /// <summary>Makes a new marked context, which becomes the current one.</summary>
    public static ExecutionContext Mark(TurnLoop loop, ExecutionContext caller)
    {
        ExecutionContext.Restore(caller);
        Running.Value = loop;

        // A runner that calls a store must not lend its idempotency key to the requests of that turn.
        OutboxDelivery.Current = null;
        return Current;
    }

    /// <summary>A browser has no second thread to ask. The runtime is published with the app there, and the trimmer keeps this field.</summary>
    [UnsafeAccessor(UnsafeAccessorKind.StaticField, Name = "Default")]
    private static extern ref ExecutionContext RuntimesOwn(ExecutionContext? owner);

    private sealed record Marked(TurnLoop Loop, ExecutionContext Caller, ExecutionContext Inside);

    /// <summary>The runtime gives out its empty context only on a thread that has never had another.</summary>
    [UnsupportedOSPlatform("browser")]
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
