namespace Ferp.Testing;

/// <summary>The situations that a search has been in, each with the shortest way there, so that it can go on from the rare ones.</summary>
internal sealed class SituationCorpus
{
    private const int Rivals = 16;
    private const int MaxSituations = 20_000;

    private readonly Dictionary<ulong, Situation> known = [];
    private readonly List<Situation> all = [];
    private readonly List<Situation> improved = [];

    /// <summary>Notes where a run is, after some number of choices.</summary>
    public void Visit(ulong key, int moves, int choices)
    {
        if (!known.TryGetValue(key, out var situation))
        {
            if (all.Count == MaxSituations)
            {
                return;
            }

            all.Add(known[key] = situation = new());
        }

        situation.Visits++;
        if (moves < situation.Moves)
        {
            (situation.Moves, situation.Choices) = (moves, choices);
            improved.Add(situation);
        }
    }

    /// <summary>Keeps a finished run's moves for the situations that it was first or quickest to.</summary>
    public void Keep(Run run)
    {
        if (improved.Count > 0)
        {
            var way = run.Moves();
            improved.ForEach(situation => situation.Way = way);
            improved.Clear();
        }
    }

    /// <summary>The least worn of a few situations. The newest are the frontier, so they get more than their share of the draws.</summary>
    public Situation? Pick(SeededRandom random)
    {
        Situation? best = null;
        for (var i = 0; i < Rivals && all.Count > 0; i++)
        {
            var rival = all[all.Count - 1 - random.Below(i == 0 ? Math.Min(all.Count, 32) : all.Count)];
            best = best is null || rival.Wear < best.Wear ? rival : best;
        }

        best?.Visits += 1;
        return best;
    }

    internal sealed class Situation
    {
        public Move[] Way { get; set; } = [];

        public int Moves { get; set; } = int.MaxValue;

        public int Choices { get; set; }

        public long Visits { get; set; }

        /// <summary>Of two as rare, the nearer has less that is beside the point in it, and more steps left.</summary>
        public long Wear => (Visits + 2) * (Choices + 2);
    }
}
