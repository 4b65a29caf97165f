namespace Ferp.Functional;

/// <summary>
/// A stream of events to ask of the world, as a value: <c>record Prices(string Sku) : Feed&lt;decimal&gt;</c>. An
/// <see cref="ISubscriptionSource{TFeed, TEvent}"/> serves it. It is to a subscription what a request is to an effect.
/// </summary>
public abstract record Feed<TEvent>;

/// <summary>Serves one type of feed. In a host it is a service, with a scope for each run.</summary>
public interface ISubscriptionSource<in TFeed, TEvent>
    where TFeed : Feed<TEvent>
{
    /// <summary>Emits events until it is cancelled, returns to end the feed, or throws to fail it.</summary>
    /// <param name="feed">What is asked for.</param>
    /// <param name="emit">Gives an event to the app, and says whether its action was applied.</param>
    /// <param name="cancel">Cancelled when the subscription stops. Its cleanup ends when this method returns.</param>
    Task RunAsync(TFeed feed, Func<TEvent, ValueTask<bool>> emit, CancellationToken cancel);
}
