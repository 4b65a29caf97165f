namespace Ferp.Functional;

/// <summary>All that is stored at once.</summary>
/// <param name="State">The state after the last turn.</param>
/// <param name="Turns">The turns that led to it, in order.</param>
/// <param name="Deadlines">The deadlines that the state lists.</param>
internal sealed record Commit<TState>(TState State, List<TurnScript> Turns, DeadlineBook Deadlines)
{
    public IEnumerable<TNote> Notes<TNote>() => Turns.Exists(static turn => turn.Notes.Count > 0) ? Turns.SelectMany(static turn => turn.Notes.OfType<TNote>()) : [];
}

/// <summary>A step that was worked out for a commit.</summary>
/// <param name="Action">Its action or message.</param>
/// <param name="Place">The child that it was taken in.</param>
/// <param name="State">The store's whole state after it.</param>
/// <param name="Effect">What it returned.</param>
internal sealed record PlannedStep(Eff Action, ChildPath? Place, object? State, Eff Effect)
{
    /// <summary>The subscriptions that its state lists, once the commit has needed them.</summary>
    public Sub?[]? Listed { get; set; }
}
