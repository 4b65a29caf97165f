namespace Ferp.Functional;

/// <summary>A value as a request. F# types cannot derive from a C# record, so an F# request travels in one of these.</summary>
/// <param name="Value">What is asked.</param>
public sealed record Request<TValue, TResult>(TValue Value) : Request<TResult>, IValueCarrier
{
    object? IValueCarrier.Carried => Value;

    /// <summary>The value.</summary>
    public override string ToString() => $"{Value}";
}

/// <summary>A value as a feed. F# types cannot derive from a C# record, so an F# feed travels in one of these.</summary>
/// <param name="Value">What is asked for.</param>
public sealed record Feed<TValue, TEvent>(TValue Value) : Feed<TEvent>, IValueCarrier
{
    object? IValueCarrier.Carried => Value;

    /// <summary>The value.</summary>
    public override string ToString() => $"{Value}";
}

/// <summary>A request or a feed that only carries a user's value, which is what a test names it by.</summary>
internal interface IValueCarrier
{
    object? Carried { get; }
}
