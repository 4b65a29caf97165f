namespace Ferp.Testing;

/// <summary>
/// How likely each move is, in one stretch of a random schedule. An even choice at each step almost never starves one request, repeats one
/// action or leaves out another, and races hide in just those corners. So some sorts of move are turned off and others up, as in swarm
/// testing, and the work in flight is paced in one of several ways.
/// </summary>
internal readonly struct Leanings(ulong seed, Pacing pacing)
{
    private const int Priorities = 12;

    private static readonly int[] Optional = [0, 0, 0, 8, 8, 8, 8, 32];
    private static readonly int[] Needed = [1, 1, 4, 8, 8, 16, 32, 64];
    private static readonly int[] Rare = [0, 0, 0, 0, 1, 2, 8, 16];
    private static readonly int[] Pace = [1, 1, 64, 64, 64, 64, 64, 256];

    private static readonly Pacing[] Pacings =
    [
        Pacing.Even, Pacing.Even, Pacing.Stragglers, Pacing.Stragglers, Pacing.Stragglers, Pacing.Stragglers,
        Pacing.Priorities, Pacing.Priorities, Pacing.Priorities, Pacing.SlowLinks, Pacing.Erratic, Pacing.Erratic,
    ];

    public Pacing Pacing => pacing;

    public bool HasLatencies => pacing is Pacing.Steady or Pacing.SlowLinks or Pacing.Erratic;

    public static Leanings Any(SeededRandom random) => new(random.Next(), Pacings[random.Below(Pacings.Length)]);

    /// <summary>The weight of one kind of value of an input or an event.</summary>
    public int OfOutside(in Move move, int kind) => pacing switch
    {
        Pacing.Even => 4,
        Pacing.Steady => 256,
        _ => Optional[Sort(move, kind)] * 64,
    };

    /// <param name="move">Any other move.</param>
    /// <param name="isDue">Whether it acts on the work that <see cref="Latencies"/> would end next.</param>
    public int Of(in Move move, bool isDue) => move.Kind switch
    {
        MoveKind.Roll or MoveKind.Resume => 0,
        _ when pacing is Pacing.Even => move.Kind is MoveKind.Pass or MoveKind.Crash ? 1 : 4,
        MoveKind.Pass or MoveKind.Crash => Rare[Sort(move, 0)] * 32,
        MoveKind.Answer or MoveKind.Fire or MoveKind.Deliver => Needed[Sort(move, 0)] * PaceOf(move, seed, isDue),
        MoveKind.Serve => Optional[Sort(move, 0)] * PaceOf(move, seed + 1, isDue),
        _ => Rare[Sort(move, 0)] * PaceOf(move, seed, isDue),
    };

    private static ulong Own(in Move move, ulong leg) => SeededRandom.Mix(leg, ((ulong)move.Birth << 8) ^ (ulong)move.Ordinal);

    private int Sort(in Move move, int kind) => (int)(SeededRandom.Mix(seed, ((ulong)kind << 56) ^ ((ulong)move.Kind << 48) ^ ((ulong)move.Rule << 24) ^ (uint)move.Tag) & 7);

    private int PaceOf(in Move move, ulong leg, bool isDue)
    {
        var own = Own(move, leg);
        return pacing switch
        {
            Pacing.Priorities => 1 << (int)(own % Priorities),
            _ when HasLatencies => isDue ? 16 : Latencies.IsEnd(move) ? 0 : 4,
            _ => Pace[own & 7],
        };
    }
}

/// <summary>How the work in flight is paced.</summary>
internal enum Pacing
{
    /// <summary>Every move is as likely as any other.</summary>
    Even,

    /// <summary>Most work goes at one pace, and some lags far behind.</summary>
    Stragglers,

    /// <summary>Each piece has a priority, and the highest nearly always goes first, as in PCT.</summary>
    Priorities,

    /// <summary>Each piece takes about as long as any other, as on a healthy network.</summary>
    Steady,

    /// <summary>The same, but some take several times as long.</summary>
    SlowLinks,

    /// <summary>The same, but one piece may take hundreds of times as long as another.</summary>
    Erratic,
}
