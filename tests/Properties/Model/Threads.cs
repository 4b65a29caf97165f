namespace Ferp.Tests.Properties.Model;

public static class Threads
{
#if MUTATION
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
#else
    /// <summary>Long enough for a loaded machine. It only turns a hang into a failure.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
#endif

    public static Task Start(Action work) => Task.Factory.StartNew(work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Runs work on several threads of its own, released together.</summary>
    public static async Task Together(int count, Action<int> work)
    {
        using var gate = new Barrier(count);
        await Task.WhenAll(Enumerable.Range(0, count).Select(i => Start(() =>
        {
            gate.SignalAndWait();
            work(i);
        }))).Soon();
    }

    public static Task Soon(this Task task) => task.WaitAsync(Patience);

    public static Task<T> Soon<T>(this Task<T> task) => task.WaitAsync(Patience);

    public static Task Soon(this ValueTask task) => task.AsTask().Soon();

    public static Task<T> Soon<T>(this ValueTask<T> task) => task.AsTask().Soon();
}
