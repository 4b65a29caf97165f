namespace Ferp.Tests.Properties.Model;

/// <summary>A store whose state is its list of subscriptions, with a record of every run of a source.</summary>
public sealed class Sources
{
    private readonly bool slow;
    private readonly bool throwing;
    private readonly Dictionary<Listed, int> listedAt = [];
    private int step;

    /// <param name="slow">Cleanups end only when the test ends them.</param>
    /// <param name="throwing">Cleanups throw.</param>
    /// <param name="observe">An observer.</param>
    public Sources(bool slow = false, bool throwing = false, Action<Step<Listed[]>>? observe = null)
    {
        (this.slow, this.throwing) = (slow, throwing);
        Rig = new(new([]) { Subscribe = list => list.Select(Subscription), Observe = observe });
    }

    public Rig<Listed[]> Rig { get; }

    public List<Run> Runs { get; } = [];

    public IEnumerable<Run> Running => Runs.Where(run => run.Cleanups == 0);

    public static string[] Labels(IEnumerable<Listed> list) => [.. list.Where(entry => entry.Source != 0).Select(entry => $"{entry}").Order()];

    public string[] RunningLabels() => Labels(Running.Select(run => run.Entry));

    public void List(Listed[] list, Eff? then = null)
    {
        step++;
        foreach (var entry in list.Except(Rig.Store.State))
        {
            listedAt[entry] = step;
        }

        Rig.Store.Dispatch(_ => (list, then ?? Effects.None));
    }

    private Sub? Subscription(Listed entry) => entry.Source switch
    {
        1 => Subscriptions.Of<Listed[], int>(First, entry.Argument),
        2 => Subscriptions.Of<Listed[], int>(Second, entry.Argument),
        _ => null,
    };

    private Run First(IDispatcher<Listed[]> dispatcher, int argument) => Start(new(1, argument), dispatcher);

    private Run Second(IDispatcher<Listed[]> dispatcher, int argument) => Start(new(2, argument), dispatcher);

    private Run Start(Listed entry, IDispatcher<Listed[]> dispatcher)
    {
        Rig.Trace.Add($"+{entry}");
        var replaced = Runs.Where(old => old.StoppedAt == listedAt[entry] || (old.StoppedAt < listedAt[entry] && old.Entry.Source == entry.Source));
        Runs.Add(new(this, entry, dispatcher) { Overlaps = replaced.Any(old => !old.Cleaned) });
        return Runs[^1];
    }

    public sealed class Run(Sources owner, Listed entry, IDispatcher<Listed[]> dispatcher) : IAsyncDisposable
    {
        public Listed Entry => entry;

        public IDispatcher<Listed[]> Dispatcher => dispatcher;

        /// <summary>Whether it started while one that it replaces was still cleaning up.</summary>
        public bool Overlaps { get; init; }

        public int Cleanups { get; private set; }

        public int? StoppedAt { get; private set; }

        public bool Cleaned { get; private set; }

        public async ValueTask DisposeAsync()
        {
            (Cleanups, StoppedAt) = (Cleanups + 1, owner.step);
            owner.Rig.Trace.Add($"-{entry}");
            if (owner.slow)
            {
                await owner.Rig.Pend(entry.Source, default);
            }

            Cleaned = true;
            if (owner.throwing)
            {
                throw new InvalidOperationException("cleanup");
            }
        }
    }
}
