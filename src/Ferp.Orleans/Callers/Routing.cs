using System.Diagnostics;

namespace Ferp.Orleans;

/// <summary>Sends a call again when its key has moved from under it, if that cannot apply it twice.</summary>
internal static class Routing
{
    // A key that no release can read would be passed round for ever.
    private const int MaxMoves = 8;

    // On a busy machine, the silos may take seconds to agree on who has left.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public static Task<Answer<T>> CallAsync<T>(Func<Task<Answer<T>>> call, bool isRepeatable, CancellationToken cancel = default) =>
        CallAsync(call, isRepeatable, static answer => answer.Failure, cancel);

    /// <param name="call">Makes one try.</param>
    /// <param name="isRepeatable">Whether it does no harm twice, as a read or a message with an id.</param>
    /// <param name="failureOf">Finds the failure in an answer.</param>
    /// <param name="cancel">Makes no further try.</param>
    public static async Task<T> CallAsync<T>(Func<Task<T>> call, bool isRepeatable, Func<T, Failure?> failureOf, CancellationToken cancel)
    {
        long? firstFailure = null;
        for (var tries = 1; ; await Task.Delay(25 * (tries++ - 1), cancel).ConfigureAwait(false))
        {
            try
            {
                var answer = await call().ConfigureAwait(false);
                if (failureOf(answer) is not { } failure || !(failure.HasMoved ? tries < MaxMoves : (failure.WasRefused || (isRepeatable && failure.WasStale)) && HasTime()))
                {
                    return answer;
                }
            }
            catch (OrleansException lost) when ((isRepeatable || NeverArrived(lost)) && HasTime())
            {
                // Its silo has gone, or it has chased its key too far.
            }
        }

        bool HasTime() => Stopwatch.GetElapsedTime(firstFailure ??= Stopwatch.GetTimestamp()) < Patience;
    }

    // Orleans has one type for every rejection, and others may come after the call was sent.
    private static bool NeverArrived(OrleansException lost) => lost is OrleansMessageRejectionException && lost.Message.StartsWith("Forwarding failed", StringComparison.Ordinal);
}
