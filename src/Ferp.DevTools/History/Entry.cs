namespace Ferp.DevTools;

/// <summary>A step, an effect, a run of a subscription or a fault, as it is kept. docs/recording-format.md describes each member.</summary>
internal sealed record Entry(string Kind, long Id, long Cause, double At)
{
    /// <summary>When it was last added to history, counted across all stores.</summary>
    public long Seq { get; set; }

    public required string Name { get; set; }

    public string? Place { get; set; }

    /// <summary>The key that it is for, in a store that works for many.</summary>
    public string? Key { get; set; }

    public string? Trace { get; init; }

    /// <summary>Null while it runs.</summary>
    public double? End { get; init; }

    public bool Cancelled { get; init; }

    public Node? Input { get; init; }

    public Node? Arguments { get; init; }

    public Node? Output { get; init; }

    public Failure? Error { get; init; }

    public long Number { get; init; }

    public long Skipped { get; init; }

    public IReadOnlyList<Change> Changes { get; init; } = [];

    public IReadOnlyList<Change> PhaseChanges { get; init; } = [];

    public IReadOnlyList<Move> Moves { get; init; } = [];

    public long Bytes =>
        320 + (2 * (Name.Length + (Place?.Length ?? 0) + (Key?.Length ?? 0))) + (Input?.Bytes ?? 0) + (Arguments?.Bytes ?? 0) + (Output?.Bytes ?? 0) + (Error?.Bytes ?? 0)
        + (256 * Moves.Count) + Changes.Sum(change => change.Bytes) + PhaseChanges.Sum(change => change.Bytes);
}

/// <summary>An error, as text.</summary>
internal sealed class Failure(string type, string message, string? detail)
{
    public string Type => type;

    public string? Message { get; set; } = Secrets.Clip(message);

    public string? Detail { get; set; } = Secrets.Clip(detail);

    public long Bytes { get; } = 96 + (2 * (Secrets.Clip(message)!.Length + (Secrets.Clip(detail)?.Length ?? 0)));
}

/// <summary>A transition of one instance of a machine.</summary>
/// <param name="Instance">Its key among the store's phases.</param>
/// <param name="Edge">Which edge of its chart it took, or -1.</param>
internal sealed record Move(string Instance, int Edge)
{
    public required string From { get; set; }

    public required string Trigger { get; set; }

    public required string To { get; set; }
}
