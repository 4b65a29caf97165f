using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Ferp.Functional.DI;

/// <summary>One closed <see cref="IEffectRunner{TRequest, TResult}"/> or <see cref="ISubscriptionSource{TFeed, TEvent}"/>, and how to call it.</summary>
internal abstract class Contract(Type closed)
{
    public static Type Runner => typeof(IEffectRunner<,>);

    public static Type Source => typeof(ISubscriptionSource<,>);

    public Type Interface => closed;

    /// <summary>The type of request or feed.</summary>
    public Type Subject => closed.GenericTypeArguments[0];

    public static bool Is(Type type, Type role) => type.IsConstructedGenericType && type.GetGenericTypeDefinition() == role;

    /// <summary>The contract for an interface that is only known at run time.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2055", Justification = "The type parameters have no annotations.")]
    [UnconditionalSuppressMessage("Trimming", "IL2072", Justification = "The constructors are kept by the dependencies below.")]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor, typeof(RunnerContract<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor, typeof(SourceContract<,>))]
    public static Contract Of(Type closed)
    {
        if (RuntimeFeature.IsDynamicCodeSupported)
        {
            var open = Is(closed, Runner) ? typeof(RunnerContract<,>) : typeof(SourceContract<,>);
            return (Contract)Activator.CreateInstance(open.MakeGenericType(closed.GenericTypeArguments))!;
        }

        throw new NotSupportedException($"{Names.Of(closed)} needs dynamic code. Add it as an object or a function instead.");
    }

    /// <summary>A class's contracts for a role, of which it must have some.</summary>
    public static Contract[] Required([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.Interfaces)] Type type, Type role)
    {
        Contract[] contracts = [.. type.GetInterfaces().Append(type).Where(candidate => Is(candidate, role)).Select(Of)];
        return contracts.Length > 0 ? contracts : throw new ArgumentException(role == Runner
            ? $"{Names.Of(type)} is not a runner. Implement IEffectRunner<TRequest, TResult> on it, or use AddSource if it serves a feed."
            : $"{Names.Of(type)} is not a source. Implement ISubscriptionSource<TFeed, TEvent> on it, or use AddRunner if it answers a request.");
    }

    /// <summary>A set of runners, and the one that a binding gives.</summary>
    public abstract EffectRunners AddTo(EffectRunners runners, Binding binding, RunScopes scopes);
}

internal abstract class RunnerContract<TResult>(Type closed) : Contract(closed)
{
    public sealed override EffectRunners AddTo(EffectRunners runners, Binding binding, RunScopes scopes)
    {
        if (binding.NeedsScope)
        {
            return runners.WithRunner(Subject, (request, wait) => wait.Await(CallInScopeAsync(binding, scopes, request, wait)));
        }

        var runner = binding.Resolve(scopes.Root);
        return runners.WithRunner(Subject, (request, wait) => wait.Await(CallAsync(runner, request, wait.Token)));
    }

    protected abstract ValueTask<TResult> CallAsync(object runner, Eff request, CancellationToken cancel);

    private async ValueTask<TResult> CallInScopeAsync(Binding binding, RunScopes scopes, Eff request, Wait wait)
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

internal sealed class RunnerContract<TRequest, TResult>() : RunnerContract<TResult>(typeof(IEffectRunner<TRequest, TResult>))
    where TRequest : Request<TResult>
{
    protected override ValueTask<TResult> CallAsync(object runner, Eff request, CancellationToken cancel) =>
        ((IEffectRunner<TRequest, TResult>)runner).RunAsync((TRequest)request, cancel);
}

internal abstract class SourceContract(Type closed) : Contract(closed)
{
    public sealed override EffectRunners AddTo(EffectRunners runners, Binding binding, RunScopes scopes) =>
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

internal sealed class SourceContract<TFeed, TEvent>() : SourceContract(typeof(ISubscriptionSource<TFeed, TEvent>))
    where TFeed : Feed<TEvent>
{
    protected override Task CallAsync(object source, object feed, SourceRun run, CancellationToken cancel) =>
        ((ISubscriptionSource<TFeed, TEvent>)source).RunAsync((TFeed)feed, item => run.EmitAsync(item), cancel);
}
