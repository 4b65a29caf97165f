namespace Ferp.Persistence;

/// <summary>A message was not applied, because its key has had another with the same id. See <see cref="Kind{TState, TMessage}.RefusesReusedIds"/>.</summary>
/// <param name="message">The id and the key.</param>
public sealed class IdReusedException(string message) : InvalidOperationException(message);
