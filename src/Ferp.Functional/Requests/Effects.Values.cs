using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

public static partial class Effects
{
    /// <summary>Asks for the time on the store's clock.</summary>
    public static TimeRequest Now { get; } = new();

    /// <summary>Asks for a new unique id.</summary>
    public static IdRequest NewId { get; } = new();

    /// <summary>Asks for a random number from <paramref name="min"/> up to, but not including, <paramref name="max"/>.</summary>
    public static RandomRequest Random(int min, int max)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(min, max);
        return new(min, max);
    }

    /// <summary>Gives a value at once.</summary>
    public static Fx<T> Pure<T>(T value) => new PureFx<T>(value);

    /// <summary>Fails at once.</summary>
    public static Fx<T> Fail<T>(Error error) => new FailFx<T>(error ?? throw new ArgumentNullException(nameof(error)));

    /// <summary>Gives the value of a <see cref="Fin{T}"/>, or fails with its error.</summary>
    public static Fx<T> FromFin<T>(Fin<T> result) => result.Match(Pure, Fail<T>);

    /// <summary>Starts asynchronous work that gives a value. Prefer a request, which a test can compare and answer.</summary>
    public static Fx<T> Call<T>(Func<CancellationToken, Task<T>> work, string? name = null) =>
        new CallFx<T>(work ?? throw new ArgumentNullException(nameof(work))) { GivenName = name };
}
