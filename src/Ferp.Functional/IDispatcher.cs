namespace Ferp.Functional;

/// <summary>The way into a store, from any thread. A subscription gets one of its own, which goes dead when it stops.</summary>
public interface IDispatcher<TState>
{
    /// <summary>Applies an action: before returning if the store is idle, else in its turn.</summary>
    /// <returns>False if it was refused, because the store or subscription has stopped or the queue is full.</returns>
    bool Dispatch(Func<TState, (TState, Eff)> action, string? name = null);

    /// <summary>
    /// Applies an action and gives the state at the end of its turn, or rethrows what the action threw. At a full
    /// queue it waits. Cancelling withdraws the action if its turn has not begun.
    /// </summary>
    /// <exception cref="ObjectDisposedException">The store or subscription has stopped, and the action was not applied.</exception>
    ValueTask<TState> DispatchAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default);

    /// <summary>Like <see cref="Dispatch"/>, for a turn that begins with an effect.</summary>
    bool Run(Eff effect);

    /// <summary>Like <see cref="DispatchAsync"/>, for a turn that begins with an effect. It rethrows what the turn's first action threw, and does not wait for deferred work.</summary>
    ValueTask<TState> RunAsync(Eff effect, CancellationToken cancel = default);
}
