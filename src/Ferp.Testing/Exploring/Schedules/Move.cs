namespace Ferp.Testing;

/// <summary>The numbers are part of every token, so they must not change.</summary>
internal enum MoveKind : byte
{
    /// <summary>The outside dispatches, sends or runs something.</summary>
    Input = 0,

    /// <summary>A request is served, unless it has been, and its answer arrives.</summary>
    Answer = 1,

    /// <summary>A timer fires.</summary>
    Fire = 2,

    /// <summary>A source raises an event.</summary>
    Emit = 3,

    /// <summary>A request fails unserved, or a source fails.</summary>
    Fail = 4,

    /// <summary>A source ends by itself.</summary>
    End = 5,

    /// <summary>A request is served, unless it has been, and then fails.</summary>
    Lose = 6,

    /// <summary>A request's work is done, and the store hears nothing yet.</summary>
    Serve = 7,

    /// <summary>The clock moves on by the draw, in milliseconds.</summary>
    Pass = 8,

    /// <summary>The store takes the next turn in its queue, which is a random number.</summary>
    Roll = 9,

    /// <summary>The store takes the next turn in its queue. That is what it does by itself, so no schedule records it.</summary>
    Resume = 10,

    /// <summary>A request fails, and may be served later all the same.</summary>
    Stray = 11,

    /// <summary>A message reaches the app.</summary>
    Deliver = 12,

    /// <summary>A message is lost on its way.</summary>
    Drop = 13,

    /// <summary>The process dies, and starts again after the draw, in milliseconds.</summary>
    Crash = 14,
}

/// <summary>
/// One step of a schedule. It names what it acts on by the move that started that, and not by position, so it still means
/// the same when shrinking has taken other moves away.
/// It holds no reference, so it keeps no run alive and is cheap to copy.
/// </summary>
[System.Runtime.InteropServices.StructLayout(System.Runtime.InteropServices.LayoutKind.Auto)]
internal record struct Move(MoveKind Kind)
{
    public const long LongestPause = 3650L * 24 * 60 * 60 * 1000;

    /// <summary>Tells it from every other move of its schedule. Zero until it has been played.</summary>
    public long Id { get; set; }

    /// <summary>Which of the scenario's inputs, emitters or disruptions.</summary>
    public int Rule { get; set; }

    /// <summary>The id of the move that started its target, or zero for the app's first step.</summary>
    public long Birth { get; set; }

    /// <summary>Which of the things that that move started.</summary>
    public int Ordinal { get; set; }

    /// <summary>A hash of its target's name or, in a token, of its whole description.</summary>
    public int Tag { get; set; }

    public long Draw { get; set; }

    /// <summary>What the world chooses while it is made. See <see cref="Luck"/>.</summary>
    public long Choice { get; set; }

    /// <summary>Which of its commits goes wrong, and how, or zero. See <see cref="Luck"/>.</summary>
    public int Mishap { get; set; }

    /// <summary>Whether it is a pause that may end a little past a timer, which is then late.</summary>
    public bool MayOverrun { get; set; }

    /// <summary>The same for moves that do the same to things of the same name.</summary>
    public readonly (MoveKind Kind, int Rule, int Tag) Sort => (Kind, Rule, Tag);

    /// <summary>Whether it is a turn that the store had queued, and so no step of a story.</summary>
    public readonly bool IsOwnTurn => Kind is MoveKind.Roll or MoveKind.Resume;

    /// <summary>Zero if the store's queue is empty by then. Otherwise it gets in ahead, after one less than this many queued turns.</summary>
    public int Early { get; set; }
}

/// <summary>A move as it turned out.</summary>
/// <param name="Move">What replays it.</param>
/// <param name="Target">What it acted on.</param>
/// <param name="Values">What its value was drawn from, if it had one.</param>
/// <param name="Value">The argument, message, event, answer or exception.</param>
/// <param name="Effect">What an input ran.</param>
internal record struct PlayedMove(Move Move, InterceptedWork? Target = null, ValueSource? Values = null, object? Value = null, Eff? Effect = null)
{
    // A field, so that it can be read and changed where it lies in a list.
    public Move Move = Move;
}

/// <summary>Why a run failed. <paramref name="Headline"/> is a sentence without its full stop.</summary>
internal sealed record Verdict(FailureKind Kind, string Name, string Headline, string? Advice = null, Exception? Exception = null)
{
    public object? State { get; init; }

    /// <summary>How many of the run's moves lead to it.</summary>
    public int Moves { get; init; }

    /// <summary>Whether it is that a property did not come to hold once the app was left alone.</summary>
    public bool IsLiveness { get; init; }

    public bool IsLike(Verdict? other) => other is not null && other.Kind == Kind && other.Name == Name;
}
