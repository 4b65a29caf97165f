namespace Ferp.Testing;

/// <summary>Finds the step at fault when a property never comes to hold.</summary>
internal static class PointOfNoReturn
{
    private const int MaxTried = 32;

    /// <summary>The last move before which the app, left alone, would still have met the property. It is null if there is none among the last few.</summary>
    public static int? Of(Run run, Verdict verdict)
    {
        var moves = run.Moves();
        var last = Math.Min(moves.Length, run.LeftAloneAt ?? 0) - 1;
        for (var move = last; move >= 0 && move > last - MaxTried; move--)
        {
            if (!verdict.IsLike(new Run(run.Session, PurityEffort.None).Play(moves.AsSpan(0, move)).Conclude().Verdict))
            {
                return move;
            }
        }

        return null;
    }
}
