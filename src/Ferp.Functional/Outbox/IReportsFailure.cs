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

    object? IReportsBack<TResult>.Failed(Error failure) => GaveUp(CatchableErrors.ToException(failure));
}
