using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>
/// Has a request in the outbox end with a message to its app's own update function. It is on the request, and not a function given
/// with it, because the answer may come after a restart. Both methods must be pure. A store that is not one of a kind's keys also takes an
/// action in place of a message.
/// </summary>
public interface IReportsBack<in TResult>
{
    /// <summary>The message for the runner's answer, or null for none.</summary>
    object? Answered(TResult result);

    /// <summary>The message for the last try's failure. Null, the default, parks the request for an operator.</summary>
    object? Failed(Error failure) => null;
}
