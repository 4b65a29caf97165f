namespace Ferp.Functional.DI;

/// <summary>Calls a runner: in a DI scope of its own, unless it is a ready object.</summary>
internal abstract class RunnerInvoker<TResult>(Type closed) : InterfaceInvoker(closed)
{
    public sealed override EffectRunners AddTo(EffectRunners runners, RunnerBinding binding, RunScopes scopes)
    {
        if (binding.NeedsScope)
        {
            return runners.WithRunner(Subject, (request, wait) => wait.Await(CallInScopeAsync(binding, scopes, request, wait)));
        }

        var runner = binding.Resolve(scopes.Root);
        return runners.WithRunner(Subject, (request, wait) => wait.Await(CallAsync(runner, request, wait.Token)));
    }

    protected abstract ValueTask<TResult> CallAsync(object runner, Eff request, CancellationToken cancel);

    private async ValueTask<TResult> CallInScopeAsync(RunnerBinding binding, RunScopes scopes, Eff request, PendingEffect wait)
    {
        var scope = scopes.Open(wait.Loop);
        try
        {
            return await CallAsync(binding.Resolve(scope.ServiceProvider), request, wait.Token).ConfigureAwait(false);
        }
        finally
        {
            await RunScopes.CloseAsync(scope, wait.Loop, FaultKind.Effect, request).ConfigureAwait(false);
        }
    }
}

internal sealed class RunnerInvoker<TRequest, TResult>() : RunnerInvoker<TResult>(typeof(IEffectRunner<TRequest, TResult>))
    where TRequest : Request<TResult>
{
    protected override ValueTask<TResult> CallAsync(object runner, Eff request, CancellationToken cancel) =>
        ((IEffectRunner<TRequest, TResult>)runner).RunAsync((TRequest)request, cancel);
}
