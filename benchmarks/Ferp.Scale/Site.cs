using Microsoft.Extensions.Hosting;

namespace Ferp.Scale;

public abstract record Command;

public sealed record Add(int Amount = 1) : Command;

public sealed record Sleep : Command;

public sealed record Wake : Command;

/// <summary>Tells <paramref name="Count"/> keys, whose names are the prefix and a number below <paramref name="Among"/>.</summary>
public sealed record Pass(string Prefix, int First, int Count = 1, int Among = int.MaxValue) : Command;

public sealed record Counter(string Name, int Total = 0, bool IsAsleep = false, int Wakes = 0)
{
    public static readonly Kind<Counter, Command> Kind = new("counter");

    public static App<Counter, Command> AppOf(string key) => new(new(key), Update)
    {
        Subscribe = s => [s.IsAsleep ? Subscriptions.Deadline("wake", TimeSpan.FromDays(30), Effects.Send(new Wake())) : null],
    };

    private static (Counter, Eff) Update(Command command, Counter s) => command switch
    {
        Add(var amount) => (s with { Total = s.Total + amount }, Effects.None),
        Sleep => (s with { IsAsleep = true }, Effects.None),
        Pass pass => (s with { Total = s.Total - pass.Count }, Effects.Batch(Enumerable.Range(pass.First, pass.Count).Select(to => Kind.Tell($"{pass.Prefix}{to % pass.Among}", new Add())))),
        _ => (s with { Wakes = s.Wakes + 1 }, Effects.None),
    };
}

/// <summary>A host of keys, with the default options.</summary>
internal sealed class Site(IHost host) : IAsyncDisposable
{
    public IStores Stores { get; } = host.Services.GetRequiredService<IStores>();

    public KeyedStore<Counter, Command> this[string key] => Stores.GetStore(Counter.Kind, key);

    public static Task<Site> StartAsync(string file, Action<IServiceCollection>? more = null) => StartAsync(services => services.AddFerpStores(file), more);

    public static async Task<Site> StartAsync(Action<IServiceCollection> addStores, Action<IServiceCollection>? more)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        addStores(builder.Services);
        builder.Services.AddFerp(Counter.Kind, Counter.AppOf);
        more?.Invoke(builder.Services);
        var host = builder.Build();
        await host.StartAsync();
        return new(host);
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        await ((IAsyncDisposable)host).DisposeAsync();
    }
}

/// <summary>The real clock, some way ahead.</summary>
internal sealed class Later(TimeSpan by) : TimeProvider
{
    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + by;
}
