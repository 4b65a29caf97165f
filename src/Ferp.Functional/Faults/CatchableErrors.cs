using LanguageExt.Common;

namespace Ferp.Functional;

internal static class CatchableErrors
{
    /// <summary>An error as an exception that an F# pattern can match.</summary>
    public static Exception ToException(Error error) =>
        error is { IsExpected: true, Code: Errors.TimedOutCode } ? new TimeoutException(error.Message, error.ToException()) : error.ToException();
}
