namespace Ferp.Functional;

/// <summary>More ways to use any dispatcher.</summary>
public static class DispatcherExtensions
{
    /// <summary>Sends a message to the app's update function.</summary>
    /// <returns>False if it was refused.</returns>
    public static bool Send<TState>(this IDispatcher<TState> dispatcher, object message) => dispatcher.Run(Effects.Send(message));

    /// <summary>Sends a message and gives the state at the end of its turn, or rethrows what the update function threw.</summary>
    public static ValueTask<TState> SendAsync<TState>(this IDispatcher<TState> dispatcher, object message, CancellationToken cancel = default) =>
        dispatcher.RunAsync(Effects.Send(message), cancel);

    /// <summary>Applies an action and says whether it was applied, so that a queue consumer acknowledges only those.</summary>
    /// <returns>False if it was refused or withdrawn, or if it failed, which the store reports as a fault.</returns>
    public static ValueTask<bool> TryDispatchAsync<TState>(
        this IDispatcher<TState> dispatcher, Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default) =>
        Succeeds(dispatcher.DispatchAsync(action, name, cancel));

    /// <summary>Runs an effect, such as a message, and says whether its turn ran and its first action did not fail.</summary>
    public static ValueTask<bool> TryRunAsync<TState>(this IDispatcher<TState> dispatcher, Eff effect, CancellationToken cancel = default) =>
        Succeeds(dispatcher.RunAsync(effect, cancel));

    internal static async ValueTask<bool> Succeeds<T>(ValueTask<T> dispatch)
    {
        try
        {
            await dispatch.ConfigureAwait(false);
            return true;
        }
        catch (Exception)
        {
            return false;
        }
    }
}
