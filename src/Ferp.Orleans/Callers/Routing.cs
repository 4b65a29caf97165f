namespace Ferp.Orleans;

/// <summary>Sends a call again when a silo has refused it unapplied, because one of another release may take it.</summary>
internal static class Routing
{
    // Other callers may put the key back on a silo that this one has tried.
    private const int MaxTries = 16;

    public static Task<Answer<T>> CallAsync<T>(Func<Task<Answer<T>>> call) => CallAsync(call, static answer => answer.Failure);

    public static async Task<T> CallAsync<T>(Func<Task<T>> call, Func<T, Failure?> failureOf)
    {
        for (var tries = 1; ; tries++)
        {
            var answer = await call().ConfigureAwait(false);
            if (failureOf(answer)?.RefusedBy is not { } silo || tries == MaxTries)
            {
                return answer;
            }

            KindPlacement.Avoid(silo);
            await Task.Delay((tries - 1) * 10).ConfigureAwait(false);
        }
    }
}
