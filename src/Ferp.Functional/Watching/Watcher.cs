namespace Ferp.Functional;

/// <summary>
/// The watching seam: one stream of all that a store does. Calls come one at a time, inside turns, except that
/// <see cref="Faulted"/> may come from any thread. A watcher that serves several stores hears from them at once.
/// </summary>
internal abstract class Watcher
{
    /// <summary>Whether to be told of occurrences. While no watcher is, the store keeps its fast path, so this must be cheap.</summary>
    public virtual bool Enabled => true;

    /// <summary>Whether it needs the times of steps and thunks. Reading the clock costs more than a plain step does.</summary>
    public virtual bool Timed => true;

    /// <summary>The store has been made, and has taken no step yet.</summary>
    public virtual void Attached(Loop store)
    {
    }

    /// <summary>The store has stopped.</summary>
    public virtual void Detached(Loop store)
    {
    }

    /// <summary>The interpreter has come to an effect of any sort, even a batch or <c>None</c>, and is about to start it.</summary>
    public virtual void Reached(Loop store, Eff effect, Occurrence? cause)
    {
    }

    /// <summary>Called in the context that the work is about to run in, so an ambient value set here is seen by that work alone.</summary>
    public virtual void Began(Occurrence occurrence)
    {
    }

    /// <summary>Called once for each occurrence that this watcher saw begin.</summary>
    public virtual void Ended(Occurrence occurrence)
    {
    }

    /// <summary>A failure went unhandled. This is called even when the watcher is not enabled.</summary>
    public virtual void Faulted(Loop store, Fault fault, Occurrence? during)
    {
    }
}
