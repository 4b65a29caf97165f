using Microsoft.Extensions.Logging;

namespace Ferp.Persistence;

/// <summary>Keeps one member up with the others: it looks for the work that they have stored, and takes over that of those which have died.</summary>
internal sealed partial class ClusterWatch(KeyRuntime runtime, IKeyCluster cluster, ILogger logger)
{
    /// <summary>How long work that another member has stored may go unseen. The others do not heed a test's clock, so this is real time.</summary>
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    // A process may die before the cluster has heard of it, so now and then this looks with no news.
    private const int PeriodsPerCensus = 120;

    private Dictionary<string, int> strangers = [];
    private long? settled;

    public async Task RunAsync()
    {
        for (var period = 1; ; period++)
        {
            if (cluster.Version is var version && (version != settled || period % PeriodsPerCensus == 0))
            {
                var (fenced, left) = await FenceTheDeadAsync(isCensus: version == settled).ConfigureAwait(false);
                if (version != settled || fenced > 0)
                {
                    await runtime.Commits.ApplyAsync(new OutboxRecovery(runtime.Time.Now())).ConfigureAwait(false);
                    runtime.Waker.StartOver();
                }

                settled = left == 0 ? version : null;
            }

            runtime.LookForWork();
            await Task.Delay(Period, runtime.Stopping).ConfigureAwait(false);
        }
    }

    [LoggerMessage(3, LogLevel.Warning, "'{Member}' writes the keys in {Storage}, and is not in this cluster. No data is lost, but each will refuse the other's keys as stale. Give each cluster its own schema")]
    private static partial void Stranger(ILogger logger, string member, IKeyStorage storage);

    private async Task<(int Fenced, int Left)> FenceTheDeadAsync(bool isCensus)
    {
        var (fenced, left, unknown) = (0, 0, new Dictionary<string, int>());
        foreach (var member in await runtime.Storage.Shared!.MembersAsync().ConfigureAwait(false))
        {
            if (member == cluster.Member || cluster.StatusOf(member) is not (var status and not MemberStatus.Alive))
            {
                continue;
            }

            if (await runtime.Storage.Shared.TryFenceAsync(member, evenIfConnected: status is MemberStatus.Dead).ConfigureAwait(false))
            {
                fenced++;
            }
            else if (status is MemberStatus.Dead)
            {
                left++;
            }
            else if ((unknown[member] = strangers.GetValueOrDefault(member) + (isCensus ? 1 : 0)) == 2 && isCensus)
            {
                Stranger(logger, member, runtime.Storage);
            }
        }

        strangers = unknown;
        return (fenced, left);
    }
}
