namespace Ferp.Functional;

/// <summary>
/// A stream of events to ask of the world, as a value: <c>record Prices(string Sku) : Feed&lt;decimal&gt;</c>. An
/// <see cref="ISubscriptionSource{TFeed, TEvent}"/> serves it. It is to a subscription what a request is to an effect.
/// </summary>
public abstract record Feed<TEvent> : IFeed
{
    Delegate IFeed.Emitter(SourceRun run) => new Func<TEvent, ValueTask<bool>>(item => run.EmitAsync(item));
}

/// <summary>What only the feed knows statically, for a source that is called by reflection under Native AOT.</summary>
internal interface IFeed
{
    /// <summary>The <c>emit</c> argument for its source.</summary>
    Delegate Emitter(SourceRun run);
}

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
