using System.Runtime.CompilerServices;

namespace Ferp.Functional;

// What a dispatch needs to take its step before it has a turn. Store.Begin decides when one may.
internal sealed partial class TurnLoop
{
    private const int ShortestPause = 32;
    private const int LongestPause = 128;
    private const int ShortQueue = 64;

    private CallerIsolation isolation;

    /// <summary>Whether this thread can run a store's turns as it is. An await would come back to another scheduler.</summary>
    public static bool IsThreadFit => RuntimeHelpers.TryEnsureSufficientExecutionStack() && TaskScheduler.Current == TaskScheduler.Default;

    /// <summary>The owner of a step that runs before it has a turn.</summary>
    public WorkOwner Caller { get; }

    /// <summary>Waits a few microseconds for a busy store, since a step ends sooner than a turn can be queued.</summary>
    public bool TryEnterSoon()
    {
        if (thread == Environment.CurrentManagedThreadId)
        {
            return false;
        }

        // A shorter pause has two senders take turns at every step, and each then waits for the other core's cache.
        for (var pause = ShortestPause; pause <= LongestPause && Mailbox.Length < ShortQueue; pause *= 2)
        {
            Thread.SpinWait(pause);
            if (Mailbox.TryEnter())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Makes the thread fit to run followers and watchers, which a turn has already done.</summary>
    /// <param name="marks">Whether the app's own code will run, which must be known to be inside the store. A mark makes each span cost more.</param>
    public void Isolate(bool marks)
    {
        if (thread == 0 && Commits is null)
        {
            (thread, TurnNumber) = (Environment.CurrentManagedThreadId, ++turns);
            isolation.Enter(marks ? this : null);
        }
    }

    /// <summary>The turn for what a step left to do, if it ran before it had one and left anything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public DispatchTurn? RestOf(Eff? effect, object? cause) => effect is null && !isolation.IsEntered ? null : EndIsolation(effect, cause);

    /// <summary>The turn that reports a throw from a clock or the like. It must not leave the store with no one to run it.</summary>
    public DispatchTurn RestAfter(Exception stray) => EndIsolation(new ResumeEffect(Outcome.Failure(stray, nameof(Store<>))), null)!;

    /// <summary>Runs the rest of the owner's turn, if there is any, and then the queue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Finish(Turn? rest)
    {
        if (rest is not null || Mailbox.Leave())
        {
            Work(rest);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private DispatchTurn? EndIsolation(Eff? effect, object? cause)
    {
        if (isolation.IsEntered)
        {
            isolation.Leave();
            thread = 0;
        }

        if (effect is null && ready is null && (idle is null || EffectsInFlight > 0) && Interpreter.IsIdle)
        {
            TurnNumber = 0;
            return null;
        }

        return new(effect ?? Effects.None) { After = cause };
    }
}
