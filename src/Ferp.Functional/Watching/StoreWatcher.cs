using System.Diagnostics.Metrics;

namespace Ferp.Functional.Watching;

/// <summary>
/// Hears of all that a store does, and can change none of it. Put one in <see cref="StoreOptions.Watchers"/>, or make it
/// a service of the host. Calls for one store come one at a time and must not block. A throw is reported as a fault.
/// </summary>
public abstract class StoreWatcher
{
    /// <summary>Whether to be told of occurrences just now. It is asked at every step, so it must be cheap.</summary>
    public virtual bool IsEnabled => true;

    /// <summary>Whether steps and thunks should be timed. Reading the clock costs more than a step does.</summary>
    public virtual bool NeedsTimes => true;

    /// <summary>Whether it is told after the other watchers, so as to see the spans that they start.</summary>
    internal virtual bool ComesLast => false;

    /// <summary>Whether it is told of <see cref="OnReached"/>.</summary>
    internal virtual bool FollowsEffects => false;

    /// <summary>A store is about to take its first step.</summary>
    public virtual void OnStarting(WatchedStore store)
    {
    }

    /// <summary>A store has stopped.</summary>
    public virtual void OnStopped(WatchedStore store)
    {
    }

    /// <summary>Called in the context that the work is about to run in, so an ambient value set here is seen by that work alone.</summary>
    public virtual void OnBegan(Occurrence occurrence)
    {
    }

    /// <summary>Called once for each occurrence that this watcher saw begin. In a durable store, a step that ends well has been stored.</summary>
    public virtual void OnEnded(Occurrence occurrence)
    {
    }

    /// <summary>A failure went unhandled. This is called on any thread, and even when the watcher is not enabled.</summary>
    /// <param name="store">The store.</param>
    /// <param name="fault">The failure.</param>
    /// <param name="during">What failed, or else what led to the failure, if that was watched.</param>
    public virtual void OnFault(WatchedStore store, Fault fault, Occurrence? during)
    {
    }

    /// <summary>The interpreter has come to an effect of any sort, even a batch or <c>None</c>, and is about to start it.</summary>
    internal virtual void OnReached(Eff effect)
    {
    }

    /// <summary>The schedule that the explorer has just replayed in the watched stores has failed.</summary>
    internal virtual void OnFailureReplayed(FailureStory story)
    {
    }
}

/// <summary>What a watcher may read of a store, from any thread. It is the same object for as long as the store lives.</summary>
public abstract class WatchedStore
{
    private protected WatchedStore()
    {
    }

    /// <summary>The store's name.</summary>
    public string Name => Loop.Options.Name!;

    /// <summary>The store's key, if it is one of a kind's many. They all have the same name.</summary>
    public string? Key => Loop.Options.Key;

    /// <summary>Whether spans may name its key and its children.</summary>
    public bool KeysInTraces => Loop.Options.KeysInTraces;

    /// <summary>Makes the meters of the store's host, if it has one.</summary>
    public IMeterFactory? MeterFactory => Loop.Options.MeterFactory;

    /// <summary>The store's clock.</summary>
    public TimeProvider TimeProvider => Loop.Options.TimeProvider;

    /// <summary>The turns that wait for the store.</summary>
    public int QueueLength => Loop.Mailbox.Length;

    /// <summary>The requests, defers and delays in flight.</summary>
    public int EffectsInFlight { get; internal set; }

    /// <summary>The subscriptions whose sources have started, and have not been stopped.</summary>
    public int RunningSubscriptions { get; internal set; }

    internal TurnLoop Loop => (TurnLoop)this;
}
