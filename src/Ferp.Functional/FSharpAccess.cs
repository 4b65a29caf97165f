using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>
/// An <see cref="IReportsBack{TResult}"/> that is given its last failure as an exception, which F# can match on. It is
/// declared here because an F# interface cannot implement a member of the one that it inherits.
/// </summary>
public interface IReportsFailure<in TResult> : IReportsBack<TResult>
{
    /// <summary>The message for the last try's failure, or null to park the request. A timeout is a <see cref="TimeoutException"/>.</summary>
    object? GaveUp(Exception failure);

    object? IReportsBack<TResult>.Failed(Error failure) => GaveUp(FSharpAccess.ToException(failure));
}

/// <summary>What the core and the F# package must do alike.</summary>
internal static class FSharpAccess
{
    /// <summary>An error as an exception that a pattern can match.</summary>
    public static Exception ToException(Error error) =>
        error is { IsExpected: true, Code: Errors.TimedOutCode } ? new TimeoutException(error.Message, error.ToException()) : error.ToException();
}
