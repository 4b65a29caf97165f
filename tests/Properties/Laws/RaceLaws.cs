namespace Ferp.Tests.Properties.Laws;

/// <summary>Real threads, at a store's start and at its stop.</summary>
public class RaceLaws
{
    [Law(cost: 3)]
    public async Task Whatever_is_acknowledged_around_a_start_and_a_stop_was_applied_once_and_stored(Few delay, bool durable, bool subscribes)
    {
        var (starts, cleanups, acknowledged) = (0, 0, 0);
        Func<IDispatcher<int>, int, IDisposable> source = (_, _) => Subscriptions.Cleanup((++starts).Apply(_ => (Action)(() => cleanups++)));
        var store = new Store<int>(new(0) { Subscribe = subscribes ? n => [Subscriptions.Of(source, n / 5)] : null }, new() { OnFault = _ => { }, OnWarning = _ => { } });
        var storage = durable ? new MemoryStorage<int>() : null;
        var (answers, stopped) = (new List<Task>[] { [], [] }, Task.CompletedTask);

        await Threads.Together(4, thread =>
        {
            Thread.SpinWait(thread switch { 2 => delay.N * 50, 3 => delay.N * 2000, _ => 0 });
            if (thread == 2)
            {
                _ = store.Open(0, Effects.None, storage);
            }
            else if (thread == 3)
            {
                stopped = store.StopAsync();
            }
            else
            {
                answers[thread].AddRange(Enumerable.Range(0, 40).Select(_ => SendAsync()));
            }
        });
        await Task.WhenAll([stopped, .. answers[0], .. answers[1]]).Soon();

        Assert.Equal((acknowledged, starts), (store.State, cleanups));
        Assert.Equal(store.State, storage?.Latest ?? store.State);

        async Task SendAsync()
        {
            try
            {
                var state = await store.DispatchAsync(Rig.Count).ConfigureAwait(false);
                Assert.InRange(state, 1, storage?.Latest ?? state);
                Interlocked.Increment(ref acknowledged);
            }
            catch (ObjectDisposedException)
            {
                // It came too late, and must then not have been applied.
            }
        }
    }
}
