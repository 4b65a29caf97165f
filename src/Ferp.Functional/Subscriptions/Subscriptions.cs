using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Makes subscriptions.</summary>
public static partial class Subscriptions
{
    /// <summary>Applies an action each period, first one period after it starts. The period may be from 1 ms to 49 days. A busy store drops the ticks that it misses.</summary>
    public static Sub Every<TState>(TimeSpan period, Func<TState, (TState, Eff)> action) => Every(period, Effects.Act(action));

    /// <summary>Runs an effect each period. What is still in flight when the subscription stops is cancelled.</summary>
    public static Sub Every(TimeSpan period, Eff effect) => TimerSub.Every(period, effect);

    /// <summary>Applies an action once, if the subscription is still listed after a time. A time that has passed means now.</summary>
    public static Sub After<TState>(TimeSpan time, Func<TState, (TState, Eff)> action) => After(time, Effects.Act(action));

    /// <summary>Runs an effect once, if the subscription is still listed after a time. A time that has passed means now.</summary>
    public static Sub After(TimeSpan time, Eff effect) => TimerSub.After(time, effect);

    /// <summary>
    /// Runs an effect once for as long as it is listed, and cancels it when it is not. A job is known by its key alone. It
    /// runs again when a stored state is restored, so it is the way to write work that must survive a crash.
    /// </summary>
    public static Sub Job(object key, Eff effect) =>
        key is null ? InvalidSub.Of(nameof(Job), new ArgumentNullException(nameof(key))) : new JobSub(key, Effects.Required(effect));

    /// <summary>The subscriptions for one slice of the state, which are listed again only when the slice or the function changes.</summary>
    public static Sub For<TSlice>(TSlice slice, Func<TSlice, IEnumerable<Sub?>> subscribe) =>
        new SliceSub<TSlice>(slice, subscribe ?? throw new ArgumentNullException(nameof(subscribe)), null);

    /// <summary>A source of your own, which returns its cleanup. One that is also <see cref="IAsyncDisposable"/> is disposed that way.</summary>
    /// <param name="source">A function that captures no variables: what varies goes in the argument.</param>
    /// <param name="argument">Compared by value. A change restarts the source.</param>
    [OverloadResolutionPriority(1)]
    public static Sub Of<TState, TArg>(Func<IDispatcher<TState>, TArg, IDisposable> source, TArg argument) => new CustomSub<TState, TArg>(source, argument);

    /// <summary>A source of your own, whose cleanup is asynchronous. Its replacement starts when that has ended.</summary>
    public static Sub Of<TState, TArg>(Func<IDispatcher<TState>, TArg, IAsyncDisposable> source, TArg argument) => new CustomSub<TState, TArg>(source, argument);

    /// <summary>A source of your own that runs until it is cancelled. Its cleanup ends when its task does.</summary>
    public static Sub Of<TState, TArg>(Func<IDispatcher<TState>, TArg, CancellationToken, Task> source, TArg argument) => new CustomSub<TState, TArg>(source, argument);

    /// <summary>A source of your own that takes no argument, and returns its cleanup.</summary>
    [OverloadResolutionPriority(1)]
    public static Sub Of<TState>(Func<IDispatcher<TState>, IDisposable> source) => new CustomSub<TState, object?>(source, null);

    /// <summary>A source of your own that takes no argument, and whose cleanup is asynchronous.</summary>
    public static Sub Of<TState>(Func<IDispatcher<TState>, IAsyncDisposable> source) => new CustomSub<TState, object?>(source, null);

    /// <summary>A source of your own that takes no argument, and runs until it is cancelled.</summary>
    public static Sub Of<TState>(Func<IDispatcher<TState>, CancellationToken, Task> source) => new CustomSub<TState, object?>(source, null);

    /// <summary>A function as a source's cleanup.</summary>
    public static IDisposable Cleanup(Action cleanup) => new SyncCleanup(cleanup ?? throw new ArgumentNullException(nameof(cleanup)));

    /// <summary>An asynchronous function as a source's cleanup.</summary>
    [OverloadResolutionPriority(1)]
    public static IAsyncDisposable Cleanup(Func<Task> cleanup) =>
        cleanup is null ? throw new ArgumentNullException(nameof(cleanup)) : new AsyncCleanup(() => new(cleanup()));

    /// <inheritdoc cref="Cleanup(Func{Task})"/>
    public static IAsyncDisposable Cleanup(Func<ValueTask> cleanup) => new AsyncCleanup(cleanup ?? throw new ArgumentNullException(nameof(cleanup)));

    private sealed class SyncCleanup(Action cleanup) : IDisposable
    {
        public void Dispose() => cleanup();
    }

    private sealed class AsyncCleanup(Func<ValueTask> cleanup) : IAsyncDisposable
    {
        public ValueTask DisposeAsync() => cleanup();
    }
}
