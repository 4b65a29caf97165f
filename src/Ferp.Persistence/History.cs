namespace Ferp.Persistence;

/// <summary>Bounds each key's history.</summary>
/// <param name="Turns">How many of its latest turns are kept, from 1 to 10,000.</param>
/// <param name="Age">How long each is kept.</param>
public sealed record HistoryLimits(int Turns, TimeSpan Age)
{
    internal string? Problem() =>
        Turns is < 1 or > 10_000 ? $"History.Turns must be from 1 to 10000, but is {Turns}."
        : Age <= TimeSpan.Zero ? $"History.Age must be above zero, but is {Age}."
        : null;
}

/// <summary>A turn that changed a key's state, or put something in its outbox.</summary>
public sealed record PastTurn<TState, TMessage>
{
    internal PastTurn(DateTimeOffset at, string name, TState state) => (At, Name, State) = (at, name, state);

    /// <summary>When it was stored.</summary>
    public DateTimeOffset At { get; }

    /// <summary>The name of the message or the action that it began with.</summary>
    public string Name { get; }

    /// <summary>That message. It is the default if the turn began with an action, or if today's types cannot read it.</summary>
    public TMessage? Message { get; internal init; }

    /// <summary>Where it came from, such as <c>order 'A-1'</c>, <c>deadline 'unpaid'</c> or <c>outbox</c>. Null for a caller, a result or another subscription.</summary>
    public string? From { get; internal init; }

    /// <summary>The state after it.</summary>
    public TState State { get; }

    /// <summary>The trace that it was a part of, if there was one.</summary>
    public string? TraceId { get; internal init; }
}
