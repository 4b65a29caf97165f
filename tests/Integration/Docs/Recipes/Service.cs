using Ferp.Persistence;
using Ferp.Tests.Integration.Hosting;

namespace Ferp.Tests.Integration.Docs.Recipes;

/// <summary>A web service with keys, on loopback and a virtual clock. Each start is a new host on the same folder.</summary>
sealed class Service : IAsyncDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-");
    private WebApplication? running;

    public FakeTimeProvider Clock { get; } = new();

    public string Folder => folder.FullName;

    public IStores Stores => running!.Services.GetRequiredService<IStores>();

    public static Task<TState> UntilAsync<TState, TMessage>(KeyedStore<TState, TMessage> key, Func<TState, bool> holds)
        where TMessage : notnull => key.WatchAsync().FirstAsync(holds).AsTask().WaitAsync(TestHost.Patience);

    public HttpClient Client() => TestHost.ClientOf(running!);

    public WebApplication Build(Action<WebApplicationBuilder> add, string file = "keys.db")
    {
        var builder = TestHost.Web();
        builder.Services.AddSingleton<TimeProvider>(Clock).AddFerpStores(Path.Combine(Folder, file));
        add(builder);
        return builder.Build();
    }

    public async Task<WebApplication> StartAsync(Action<WebApplicationBuilder> add, Action<WebApplication>? map = null, string file = "keys.db")
    {
        await StopAsync();
        running = Build(add, file);
        map?.Invoke(running);
        await running.StartAsync();
        return running;
    }

    public async Task StopAsync()
    {
        if (running is { } web)
        {
            running = null;
            await web.StopAsync();
            await web.DisposeAsync();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        folder.Delete(recursive: true);
    }
}
