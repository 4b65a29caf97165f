namespace Ferp.Postgres;

/// <summary>Lets the look-ups that come during a query share the next, as commits do. A round trip costs far more than a row.</summary>
/// <param name="query">Gives each row that is found, with the place of its name among those asked for.</param>
internal sealed class SharedReads<TName, TRow>(Func<TName[], ValueTask<List<(long Index, TRow Row)>>> query)
    where TRow : class
{
    private const int MaxShared = 64;
    private const int MaxQueries = 2;

    private readonly Queue<(TName Name, TaskCompletionSource<TRow?> Found)> waiting = [];
    private int queries;

    public ValueTask<TRow?> FindAsync(TName name)
    {
        var found = new TaskCompletionSource<TRow?>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (waiting)
        {
            waiting.Enqueue((name, found));
            if (queries < MaxQueries)
            {
                // The query is no part of this caller's trace.
                queries++;
                _ = BackgroundWork.Apart(RunAsync);
            }
        }

        return new(found.Task);
    }

    private async Task RunAsync()
    {
        while (Take() is [_, ..] asked)
        {
            await AnswerAsync(asked).ConfigureAwait(false);
        }
    }

    private (TName Name, TaskCompletionSource<TRow?> Found)[] Take()
    {
        lock (waiting)
        {
            queries -= waiting.Count == 0 ? 1 : 0;
            return [.. Enumerable.Range(0, Math.Min(waiting.Count, MaxShared)).Select(_ => waiting.Dequeue())];
        }
    }

    private async Task AnswerAsync((TName Name, TaskCompletionSource<TRow?> Found)[] asked)
    {
        try
        {
            (await query(Array.ConvertAll(asked, each => each.Name)).ConfigureAwait(false)).ForEach(each => asked[each.Index].Found.SetResult(each.Row));
            Array.ForEach(asked, each => each.Found.TrySetResult(null));
        }
        catch (StorageException failure) when (asked.Length > 1 && failure.InnerException is PostgresException { IsTransient: false })
        {
            // A damaged row must fail only its own key.
            foreach (var each in asked)
            {
                await AnswerAsync([each]).ConfigureAwait(false);
            }
        }
        catch (Exception failure)
        {
            Array.ForEach(asked, each => each.Found.TrySetException(new StorageException(failure.Message, failure.InnerException)));
        }
    }
}
