namespace Ferp.Orleans;

/// <summary>Sends a call again when its key has moved from under it, if that cannot apply it twice.</summary>
internal static class Routing
{
    // A key that no release can read would be passed round for ever.
    private const int MaxTries = 8;

    public static Task<Answer<T>> CallAsync<T>(Func<Task<Answer<T>>> call, bool isRepeatable) => CallAsync(call, isRepeatable, static answer => answer.Failure);

    /// <param name="call">Makes one try.</param>
    /// <param name="isRepeatable">Whether it does no harm twice, as a read or a message with an id.</param>
    /// <param name="failureOf">Finds the failure in an answer.</param>
    public static async Task<T> CallAsync<T>(Func<Task<T>> call, bool isRepeatable, Func<T, Failure?> failureOf)
    {
        for (var tries = 1; ; await Task.Delay(25 * (tries++ - 1)).ConfigureAwait(false))
        {
            try
            {
                if (await call().ConfigureAwait(false) is var answer && (tries == MaxTries || !IsElsewhere(failureOf(answer), isRepeatable)))
                {
                    return answer;
                }
            }
            catch (OrleansException lost) when (tries < MaxTries && (isRepeatable || NeverArrived(lost)))
            {
                // Its silo has gone, or it has chased its key too far.
            }
        }
    }

    // While silos come and go, Orleans may run a key twice for a moment.
    private static bool IsElsewhere(Failure? failure, bool isRepeatable) => failure is { HasMoved: true } || (isRepeatable && failure is { WasStale: true });

    // Orleans has one type for every rejection, and others may come after the call was sent.
    private static bool NeverArrived(OrleansException lost) => lost is OrleansMessageRejectionException && lost.Message.StartsWith("Forwarding failed", StringComparison.Ordinal);
}
