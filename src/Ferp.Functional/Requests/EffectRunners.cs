namespace Ferp.Functional;

/// <summary>Starts a request, and ends the wait with its answer.</summary>
internal delegate void RequestRunner(Eff request, PendingEffect wait);

/// <summary>Serves a feed until it ends or is cancelled.</summary>
internal delegate Task FeedRunner(object feed, SourceRun run, CancellationToken cancel);

/// <summary>
/// The runners and sources of a store that has no host. It is immutable: <c>With</c> gives a new set, in which the
/// newcomer replaces any other for the same type. One for a base type also serves the types derived from it.
/// </summary>
public sealed class EffectRunners
{
    private readonly Dictionary<Type, Delegate> byType;

    private EffectRunners(Dictionary<Type, Delegate> byType) => this.byType = byType;

    /// <summary>The runners for the time, random numbers and new ids.</summary>
    public static EffectRunners Default { get; } = new EffectRunners([])
        .WithRunner(typeof(TimeRequest), static (_, wait) => wait.Succeed(wait.Loop.Options.TimeProvider.GetUtcNow()))
        .WithRunner(typeof(IdRequest), static (_, wait) => wait.Succeed(Guid.NewGuid()))
        .With<RandomRequest, int>(static (range, _) => new(Random.Shared.Next(range.Min, range.Max)));

    /// <summary>The types of request and feed that something here was given for.</summary>
    internal IEnumerable<Type> Served => byType.Keys;

    /// <summary>These and a runner.</summary>
    public EffectRunners With<TRequest, TResult>(IEffectRunner<TRequest, TResult> runner)
        where TRequest : Request<TResult>
    {
        ArgumentNullException.ThrowIfNull(runner);
        return With<TRequest, TResult>(runner.RunAsync);
    }

    /// <summary>These and a function that answers a request.</summary>
    public EffectRunners With<TRequest, TResult>(Func<TRequest, CancellationToken, ValueTask<TResult>> run)
        where TRequest : Request<TResult>
    {
        ArgumentNullException.ThrowIfNull(run);
        return WithRunner(typeof(TRequest), (request, wait) => wait.Await(run((TRequest)request, wait.Token)));
    }

    /// <summary>These and the source of a feed.</summary>
    public EffectRunners With<TFeed, TEvent>(ISubscriptionSource<TFeed, TEvent> source)
        where TFeed : Feed<TEvent>
    {
        ArgumentNullException.ThrowIfNull(source);
        return WithSource(typeof(TFeed), (feed, run, cancel) => source.RunAsync((TFeed)feed, item => run.EmitAsync(item), cancel));
    }

    internal EffectRunners WithRunner(Type request, RequestRunner runner) => new(new(byType) { [request] = runner });

    internal EffectRunners WithSource(Type feed, FeedRunner source) => new(new(byType) { [feed] = source });

    /// <summary>Whether something here serves a type of request or feed.</summary>
    internal bool Serves(Type type) => Find(type) is not null;

    /// <summary>Whether a type is served by something other than the library's own runner for it.</summary>
    internal bool Overrides(Type type) => !ReferenceEquals(Find(type), Default.Find(type));

    internal void Run<TResult>(Request<TResult> request, PendingEffect wait)
    {
        var runner = (RequestRunner?)Find(request.GetType()) ?? throw Missing("runner", "IEffectRunner", request, typeof(TResult));
        runner(request, wait);
    }

    internal Task Run<TEvent>(Feed<TEvent> feed, SourceRun run, CancellationToken cancel)
    {
        var source = (FeedRunner?)Find(feed.GetType()) ?? throw Missing("source", "ISubscriptionSource", feed, typeof(TEvent));
        return source(feed, run, cancel);
    }

    private static InvalidOperationException Missing(string role, string contract, object subject, Type result) => new(
        $"{Names.Of(subject.GetType())} has no {role}. Write an {contract}<{Names.Of(subject.GetType())}, {Names.Of(result)}>, and " +
        $"register it with the app in the host, or set StoreOptions.Runners to EffectRunners.Default.With({role}).");

    private Delegate? Find(Type? type)
    {
        for (; type is not null; type = type.BaseType)
        {
            if (byType.TryGetValue(type, out var found))
            {
                return found;
            }
        }

        return null;
    }
}
