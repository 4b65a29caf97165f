using System.Collections.Frozen;
using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ferp.Persistence;

/// <summary>A host's keys: where its parts meet, and how they start and stop together.</summary>
internal sealed partial class KeyRuntime : IDisposable, IAsyncDisposable
{
    private const long SweepEveryMilliseconds = 60_000;

    private readonly FrozenDictionary<string, HostedKeys> kinds;
    private readonly CancellationTokenSource stopping = new();
    private readonly CancellationTokenSource outOfTime = new();
    private readonly Lazy<Task> opened;
    private readonly Lazy<Task> woundDown;
    private readonly Lazy<Task> stopped;
    private readonly List<Task> loops = [];
    private readonly ILogger logger;

    public KeyRuntime(IServiceProvider services)
    {
        var registration = services.GetService<StorageRegistration>() ?? throw new InvalidOperationException(
            "A kind has been added, and there is nowhere to keep its keys. Call AddFerpStores with the path of a file.");
        (Services, Options, Storage) = (services, registration.Options, registration.New(services));
        (Time, logger) = (services.GetService<TimeProvider>() ?? TimeProvider.System, services.GetRequiredService<ILoggerFactory>().CreateLogger("Ferp.Persistence.Keys"));
        if ((Cluster = services.GetService<IKeyCluster>()) is not null && Storage.Shared is null)
        {
            throw new InvalidOperationException(
                $"The keys of a cluster cannot be kept in {Storage}, which belongs to one process. Call AddFerpPostgres in place of AddFerpStores with a path, or neither to use grain storage.");
        }

        (Reader, Active, Background, Waker, Messages) = (Storage.NewReader(), new(Options, Time), new(this, logger), new(this), new(this));
        kinds = services.GetServices<KindRegistration>().ToFrozenDictionary(kind => kind.Name, kind => kind.New(this));
        (opened, woundDown, stopped) = (new(() => BackgroundWork.Apart(StartAsync)), new(() => BackgroundWork.Apart(WindDownAsync)), new(() => BackgroundWork.Apart(CloseAsync)));
    }

    public IServiceProvider Services { get; }

    public StoresOptions Options { get; }

    public TimeProvider Time { get; }

    /// <summary>The culture of every key, whichever caller wakes it.</summary>
    public StoreCulture Culture { get; } = new();

    /// <summary>Null if this process has every key.</summary>
    public IKeyCluster? Cluster { get; }

    public IKeyStorage Storage { get; }

    public IKeyReader Reader { get; }

    public KeySurvey? Survey => field ??= Reader.Sql is { } sql ? new(sql) : null;

    public KeyMetrics? Metrics { get; private set; }

    public SharedCommits Commits { get; private set; } = null!;

    public ActiveKeys Active { get; }

    public BackgroundWork Background { get; }

    public Waker Waker { get; }

    public MessagePump Messages { get; }

    public CancellationToken Stopping => stopping.Token;

    /// <summary>Ends when the work that was running at a stop has ended or been cancelled. Ask only once it is stopping.</summary>
    public Task WoundDown => woundDown.Value;

    public bool IsOpen => opened is { IsValueCreated: true, Value.IsCompletedSuccessfully: true } && !stopping.IsCancellationRequested;

    public static StorageException HasStopped() => new("The host's keys have stopped, because the host has.", new KeysStoppedException());

    public HostedKeys KindNamed(string name) =>
        kinds.GetValueOrDefault(name) ?? throw new InvalidOperationException($"No kind named '{name}' has been added. Call AddFerp with it.");

    public HostedKeys? FindKind(string name) => kinds.GetValueOrDefault(name);

    /// <summary>The way to a kind's keys, in whichever process runs each. Null if none has the kind.</summary>
    public IKeyOwner? OwnerOf(string kind) => Cluster is null ? FindKind(kind) : Cluster.OwnerOf(kind);

    /// <summary>Reads a key's row, and has every later commit of this process numbered after it.</summary>
    public async ValueTask<KeyRow?> ReadAsync(KeyName name)
    {
        var row = await Reader.ReadAsync(name).ConfigureAwait(false);
        Commits.Follow(row?.Stamp ?? 0);
        return row;
    }

    /// <summary>Has every loop look at storage again, for what another process has put there.</summary>
    public void LookForWork()
    {
        Waker.Due.Expect(long.MinValue);
        Messages.Ring();
        foreach (var kind in kinds.Values)
        {
            kind.Requests.Ring();
        }
    }

    public HostedPart AsHostedPart() => new(ReadyAsync, cancel => EndInTimeAsync(woundDown.Value, cancel), cancel => EndInTimeAsync(stopped.Value, cancel));

    /// <summary>Opens storage, if neither the host nor a caller has yet.</summary>
    public Task ReadyAsync(CancellationToken cancel) =>
        cancel.IsCancellationRequested ? Task.FromCanceled(cancel) : woundDown.IsValueCreated && !opened.IsValueCreated ? Task.FromException(HasStopped()) : opened.Value.WaitAsync(cancel);

    public async ValueTask<HealthCheckResult> CheckHealthAsync(CancellationToken cancel)
    {
        if (!IsOpen || Commits.Trouble is not null)
        {
            return IsOpen && Commits.Trouble is { } trouble
                ? HealthCheckResult.Unhealthy(trouble.Message, trouble)
                : HealthCheckResult.Unhealthy(stopping.IsCancellationRequested ? "They have stopped." : "They have not started.");
        }

        var stuck = await Reader.CountStuckAsync().ConfigureAwait(false);
        return stuck.Count == 0 ? HealthCheckResult.Healthy() : HealthCheckResult.Degraded(
            $"Work is stuck: {string.Join(", ", stuck.Select(each => $"{each.Count} of sort {each.Sort} in '{each.Kind}'"))}. IStuckWork lists it.");
    }

    /// <summary>Begins the stop, for a container that is disposed synchronously.</summary>
    public void Dispose() => _ = stopped.Value;

    public ValueTask DisposeAsync() => new(outOfTime.IsCancellationRequested ? Task.CompletedTask : stopped.Value);

    [LoggerMessage(2, LogLevel.Critical, "Another process has taken over the keys in {Storage}, so this host is stopping")]
    private static partial void Superseded(ILogger logger, IKeyStorage storage);

    /// <summary>Its jobs and timers are now running there too, and what it has in memory is out of date.</summary>
    private void OnOwnershipLost() => _ = BackgroundWork.Apart(() =>
    {
        Superseded(logger, Storage);
        Dispose();
        Services.GetService<IHostApplicationLifetime>()?.StopApplication();
        return Task.CompletedTask;
    });

    private void EndWatches()
    {
        foreach (var kind in kinds.Values)
        {
            kind.EndWatches();
        }
    }

    private async Task StartAsync()
    {
        try
        {
            foreach (var kind in kinds.Values)
            {
                _ = kind.Options;
            }

            if (Cluster is not null)
            {
                Storage.Shared!.JoinAs(Cluster.Member);
            }

            await Storage.OpenAsync(kinds.Values.Any(kind => kind.Imports) ? Import : null, Stopping).ConfigureAwait(false);
            Metrics = Services.GetService<KeyMetrics>();
            Commits = new(Storage, OnOwnershipLost, Stopping) { OnCommit = Metrics is null ? null : Metrics.Committed };
            await Commits.ApplyAsync(new OutboxRecovery(Time.Now())).ConfigureAwait(false);
        }
        catch (Exception)
        {
            await CloseStorageAsync().ConfigureAwait(false);
            throw;
        }

        // A server waits for its open responses before the stores stop, and one of those may be a watch.
        Services.GetService<IHostApplicationLifetime>()?.ApplicationStopping.Register(EndWatches);
        Services.GetRequiredService<StuckWork>();
        List<Func<Task>> work = [Waker.Due.RunAsync, Waker.Awake.RunAsync, Messages.RunAsync, () => Active.EvictOldAsync(Stopping), SweepAsync];
        if (Cluster is not null)
        {
            work.Add(new ClusterWatch(this, Cluster, logger).RunAsync);
        }

        loops.AddRange(work.Concat(kinds.Values.Select(kind => (Func<Task>)kind.Requests.RunAsync)).Select(Background.KeepRunning));
    }

    private IReadOnlyList<KeyWrite> Import(StoredState single)
    {
        var old = Ledger.Unwrap(single);
        return old.Ledger is { Outbox.Count: > 0 }
            ? throw new StorageException($"{Storage} holds a single store whose outbox is not empty, and has been left as it is. Let the earlier release drain it first.")
            : [.. kinds.Values.SelectMany(kind => kind.Import(old))];
    }

    private async Task SweepAsync()
    {
        for (var (alarm, next) = (new Alarm(Time), Time.Now()); ;)
        {
            await alarm.WaitAsync(next, Stopping).ConfigureAwait(false);
            var sweep = new Sweep(Time.Now());
            await Commits.ApplyAsync(sweep).ConfigureAwait(false);
            next = sweep.Now + (sweep.HasMore ? 0 : SweepEveryMilliseconds);
        }
    }

    private async Task EndInTimeAsync(Task stage, CancellationToken cancel)
    {
        await stage.WaitAsync(cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!stage.IsCompleted)
        {
            await outOfTime.CancelAsync().ConfigureAwait(false);
            await stage.WaitAsync(TimeSpan.FromSeconds(1), CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>
    /// Starts no more work of its own, and gives what is running its grace. That work may call keys and single stores, and would store
    /// a refusal as a real failure, so all of those still take calls.
    /// </summary>
    private async Task WindDownAsync()
    {
        await stopping.CancelAsync().ConfigureAwait(false);
        await (opened.IsValueCreated ? opened.Value : Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(Active.All().Select(key => key.WindDownAsync(outOfTime.Token)).Append(StopPumpsAsync())).ConfigureAwait(false);

        async Task StopPumpsAsync()
        {
            await Task.WhenAll(loops).WaitAsync(outOfTime.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.WhenAll(kinds.Values.Select(kind => kind.Requests.StopAsync(outOfTime.Token))).ConfigureAwait(false);
        }
    }

    private async Task CloseAsync()
    {
        await woundDown.Value.ConfigureAwait(false);
        await Task.WhenAll(Active.Close().Select(key => key.StopAsync(cancelsEffects: false, outOfTime.Token))).ConfigureAwait(false);
        await CloseStorageAsync().ConfigureAwait(false);
        EndWatches();
    }

    private async Task CloseStorageAsync()
    {
        await (Commits?.CloseAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await Reader.DisposeAsync().ConfigureAwait(false);
        await Storage.DisposeAsync().ConfigureAwait(false);
    }
}
