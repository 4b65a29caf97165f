using System.Collections.Concurrent;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;

namespace Ferp.Tests.Integration.Hosting;

/// <summary>A real generic host that checks its container as in development, and keeps its logs.</summary>
internal sealed class TestHost : IAsyncDisposable
{
    /// <summary>Only ends a test that would otherwise hang.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public TestHost(Action<IServiceCollection> add, params (string Key, string? Value)[] settings)
    {
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        builder.ConfigureContainer(new DefaultServiceProviderFactory(new() { ValidateScopes = true, ValidateOnBuild = true }));
        builder.Configuration.AddInMemoryCollection(settings.Select(setting => KeyValuePair.Create(setting.Key, setting.Value)));
        builder.Logging.AddProvider(Logs);
        builder.Services.AddSingleton(Journal);
        add(builder.Services);
        Host = builder.Build();
    }

    public IHost Host { get; }

    public LogBook Logs { get; } = new();

    public Journal Journal { get; } = new();

    public IServiceProvider Services => Host.Services;

    public Store<Shop> Store => Services.GetRequiredService<Store<Shop>>();

    public static async Task<TestHost> StartAsync(Action<IServiceCollection> add, params (string Key, string? Value)[] settings)
    {
        var host = new TestHost(add, settings);
        try
        {
            await host.Host.StartAsync().WaitAsync(Patience);
            return host;
        }
        catch (Exception)
        {
            await host.DisposeAsync();
            throw;
        }
    }

    /// <summary>Kestrel on a free loopback port.</summary>
    public static WebApplicationBuilder Web()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        return builder;
    }

    public static HttpClient ClientOf(WebApplication web) => new(Direct()) { BaseAddress = new(web.Urls.Single()) };

    public static SocketsHttpHandler Direct() => new() { UseProxy = false };

    public static TaskCompletionSource Signal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    public async Task<string> AskAsync<T>(Fx<T> question, object? key = null) =>
        string.Join(' ', (await Services.GetRequiredKeyedService<Store<Shop>>(key).SettleAsync(Shop.Ask(question)).AsTask().WaitAsync(Patience)).Notes);

    public ValueTask DisposeAsync() => ((IAsyncDisposable)Host).DisposeAsync();
}

internal sealed record LogLine(LogLevel Level, string Message, Exception? Exception);

/// <summary>Keeps warnings and errors.</summary>
internal sealed class LogBook : ConcurrentQueue<LogLine>, ILoggerProvider, ILogger
{
    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (IsEnabled(logLevel))
        {
            Enqueue(new(logLevel, formatter(state, exception), exception));
        }
    }

    public void Dispose()
    {
    }
}
