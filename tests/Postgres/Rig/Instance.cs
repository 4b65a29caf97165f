using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ferp.Tests.Keys;

/// <summary>One process of a service, as its own host, on the real clock.</summary>
public sealed class Instance : IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly IHost host;
    private readonly TaskCompletionSource standingBy = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource toldToStop = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Instance(Action<IServiceCollection> add)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddProvider(this);
        builder.Services.AddHealthChecks().AddFerp();
        add(builder.Services);
        host = builder.Build();
        host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping.Register(toldToStop.SetResult);
        Started = Task.Run(() => host.StartAsync()).WaitAsync(KeyHost.Patience);
    }

    public Task Started { get; }

    public Task StandingBy => standingBy.Task.WaitAsync(KeyHost.Patience);

    public Task ToldToStop => toldToStop.Task.WaitAsync(KeyHost.Patience);

    public IStores Stores => host.Services.GetRequiredService<IStores>();

    public Store<Account> Store => host.Services.GetRequiredService<Store<Account>>();

    public KeyedStore<Account, Command> this[string key] => Stores.GetStore(Account.Kind, key);

    public static Action<IServiceCollection> Keys(PostgresOptions where, Func<Call, CancellationToken, ValueTask<int>>? partner = null) => services =>
        services.AddFerpPostgres(where).AddFerp(Account.Kind, Account.AppOf).AddRunner(partner ?? Echo).Configure(options => options.ShutdownGrace = TimeSpan.Zero);

    public static Action<IServiceCollection> OneStore(PostgresOptions where, Action<PersistenceOptions<Account>>? configure = null) => services =>
        services.AddFerp(Account.AppOf("single")).PersistToPostgres("single", where, configure).AddRunner<Call, int>(Echo);

    public static ValueTask<int> Echo(Call call, CancellationToken _) => new(call.Number);

    public static async Task<Instance> StartAsync(Action<IServiceCollection> add)
    {
        var instance = new Instance(add);
        await instance.Started;
        return instance;
    }

    public async Task<HealthStatus> HealthAsync() => (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status;

    public async ValueTask DisposeAsync()
    {
        host.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication();
        await Started.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync().WaitAsync(KeyHost.Patience);
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    void ILogger.Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        _ = eventId.Name == "StandingBy" && standingBy.TrySetResult();

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    void IDisposable.Dispose()
    {
        // As a provider of loggers it holds nothing.
    }
}
