using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Ferp.Functional.DI;

// Native AOT cannot make a generic class over a value type at run time. These call the interface by reflection
// instead, and leave what needs the type of a result or an event to the request or the feed, which knows it.

internal sealed class ReflectedRunner(Type closed) : RunnerInvoker<object?>(closed)
{
    private readonly MethodInvoker method = RunMethod.Of(closed);

    protected override ValueTask<object?> CallAsync(object runner, Eff request, CancellationToken cancel) =>
        ((IRequest)request).Unpack(method.Invoke(runner, request, cancel)!);
}

internal sealed class ReflectedSource(Type closed) : SourceInvoker(closed)
{
    private readonly MethodInvoker method = RunMethod.Of(closed);

    protected override Task CallAsync(object source, object feed, SourceRun run, CancellationToken cancel) =>
        (Task)method.Invoke(source, feed, ((IFeed)feed).Emitter(run), cancel)!;
}

file static class RunMethod
{
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "The method is kept by the dependencies below.")]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicMethods, typeof(IEffectRunner<,>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicMethods, typeof(ISubscriptionSource<,>))]
    public static MethodInvoker Of(Type closed) => MethodInvoker.Create(closed.GetMethod(nameof(IEffectRunner<,>.RunAsync))!);
}
