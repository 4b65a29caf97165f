namespace Ferp.Persistence;

/// <summary>Tries all that is stored against this program, and changes nothing.</summary>
internal sealed class ReleaseCheck(KeyRuntime runtime, IKeyReader reader)
{
    private readonly DateTimeOffset now = runtime.Time.GetUtcNow();

    public async IAsyncEnumerable<StuckItem> RunAsync([System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancel)
    {
        foreach (var kind in await reader.KindsAsync().ConfigureAwait(false))
        {
            await foreach (var row in Pages.Of<KeyRow>(last => reader.ListAsync(kind, null, last?.Name.Key ?? ""), cancel).ConfigureAwait(false))
            {
                if (Problem(() => runtime.KindNamed(kind).Check(row)) is { } error)
                {
                    yield return StuckWork.ItemOf(new UnloadableRow(row.Name, error, 0, now.ToUnixTimeMilliseconds()));
                }
            }
        }

        await foreach (var row in Pages.Of<OutboxRow>(last => reader.OutboxAsync(onlyParked: false, last?.Row ?? 0), cancel).ConfigureAwait(false))
        {
            if (Problem(() => runtime.KindNamed((row.To ?? row.From).Kind).Read(row)) is { } error)
            {
                yield return StuckWork.ItemOf(row with { Error = error, ParkedAt = now.ToUnixTimeMilliseconds() });
            }
        }
    }

    private static string? Problem(Action attempt)
    {
        try
        {
            attempt();
            return null;
        }
        catch (Exception exception)
        {
            return exception.Message;
        }
    }
}
