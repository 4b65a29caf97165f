namespace Ferp.Functional;

/// <summary>Answers one type of request.</summary>
public interface IEffectRunner<in TRequest, TResult>
    where TRequest : Request<TResult>
{
    /// <summary>Does the work, or throws to fail it. It runs on the store up to its first await, so it must not block.</summary>
    /// <param name="request">What is asked.</param>
    /// <param name="cancel">Cancelled when the answer is no longer wanted.</param>
    ValueTask<TResult> RunAsync(TRequest request, CancellationToken cancel);
}
