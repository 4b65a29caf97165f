namespace Ferp.Functional.DI;

/// <summary>Calls a source, in a DI scope that lasts as long as its run.</summary>
internal abstract class SourceInvoker(Type closed) : InterfaceInvoker(closed)
{
    public sealed override EffectRunners AddTo(EffectRunners runners, RunnerBinding binding, RunScopes scopes) =>
        runners.WithSource(Subject, async (feed, run, cancel) =>
        {
            var scope = scopes.Open(run.Loop);
            try
            {
                await CallAsync(binding.Resolve(scope.ServiceProvider), feed, run, cancel).ConfigureAwait(false);
            }
            finally
            {
                await RunScopes.CloseAsync(scope, run.Loop, FaultKind.Subscription, feed).ConfigureAwait(false);
            }
        });

    protected abstract Task CallAsync(object source, object feed, SourceRun run, CancellationToken cancel);
}

internal sealed class SourceInvoker<TFeed, TEvent>() : SourceInvoker(typeof(ISubscriptionSource<TFeed, TEvent>))
    where TFeed : Feed<TEvent>
{
    protected override Task CallAsync(object source, object feed, SourceRun run, CancellationToken cancel) =>
        ((ISubscriptionSource<TFeed, TEvent>)source).RunAsync((TFeed)feed, item => run.EmitAsync(item), cancel);
}
