namespace Ferp.Persistence;

/// <summary>A message was not applied, because its key has had another with the same id. See <see cref="Kind{TState, TMessage}.RefusesReusedIds"/>.</summary>
public sealed class IdReusedException : InvalidOperationException
{
    internal IdReusedException(string message)
        : base(message)
    {
    }
}
