namespace Ferp.Testing;

/// <summary>Crashes one schedule's process and makes its commits go wrong, as often as the scenario allows.</summary>
internal sealed class CrashInjector(Simulation simulation) : IHashed
{
    private int failedCommits;
    private bool isDying;

    /// <summary>How many times the process has crashed.</summary>
    public int Count { get; private set; }

    public bool MayCrash => Count < Limit;

    private int Limit => simulation.Session.Scenario.Crashes;

    public bool IsPossible(CommitFate fate) => simulation.Host.Mishaps.Contains(fate) && (fate is CommitFate.LandsThenCrashes ? Count : failedCommits) < Limit;

    /// <summary>Decides what becomes of the commit that is being made.</summary>
    public CommitFate FateOfCommit()
    {
        var fate = simulation.Luck.NextCommit(IsPossible);
        if (fate is not CommitFate.Lands)
        {
            isDying = fate is CommitFate.LandsThenCrashes;
            failedCommits += isDying ? 0 : 1;
            simulation.Note(fate switch
            {
                CommitFate.Fails => "a commit fails",
                CommitFate.LandsUnheard => "a commit lands, but the store hears that it failed",
                _ => "a commit lands, and the process crashes before anything acts on it",
            });
        }

        return fate;
    }

    /// <summary>Ends the process, and starts another after a time.</summary>
    public void Crash(TimeSpan down)
    {
        (isDying, Count) = (false, Count + 1);
        simulation.LoseWork();
        simulation.Clock.Elapsed += down;
        simulation.StartHost();
    }

    /// <summary>Crashes now if one of the turn's commits was the process's last.</summary>
    public void EndTurn()
    {
        if (isDying)
        {
            Crash(TimeSpan.Zero);
        }
    }

    public void AddTo(StateHasher hasher) => hasher.Add((Count, failedCommits));
}
