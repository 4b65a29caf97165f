namespace Ferp.Functional.DI;

/// <summary>Where the runner of a request, or the source of a feed, comes from.</summary>
internal sealed record RunnerBinding(AppRegistration App, InterfaceInvoker Invoker, Func<IServiceProvider, object> Resolve) : AppPart(App)
{
    /// <summary>False for a ready object, which takes nothing from the services.</summary>
    public bool NeedsScope { get; init; } = true;

    /// <summary>Whether it wins over bindings that come after it.</summary>
    public bool Replaces { get; init; }

    public static RunnerBinding Of<TRequest, TResult>(AppRegistration app, IEffectRunner<TRequest, TResult> runner)
        where TRequest : Request<TResult>
    {
        ArgumentNullException.ThrowIfNull(runner);
        return new(app, new RunnerInvoker<TRequest, TResult>(), _ => runner) { NeedsScope = false };
    }
}

internal sealed class FunctionRunner<TRequest, TResult>(Func<TRequest, CancellationToken, ValueTask<TResult>> run) : IEffectRunner<TRequest, TResult>
    where TRequest : Request<TResult>
{
    private readonly Func<TRequest, CancellationToken, ValueTask<TResult>> run = run ?? throw new ArgumentNullException(nameof(run));

    public ValueTask<TResult> RunAsync(TRequest request, CancellationToken cancel) => run(request, cancel);
}
