using System.Net;
using Orleans.Runtime;

namespace Ferp.Tests.Keys;

/// <summary>Silos and clients of one cluster, in this process, on loopback.</summary>
public sealed class Silos : IAsyncDisposable
{
    private readonly List<IHost> hosts = [];
    private readonly int primary = Ports.Next();
    private readonly int gateway = Ports.Next();

    /// <summary>Orleans keeps to the real clock, whichever the keys have, and places them at random so that both silos get some.</summary>
    public static HostApplicationBuilder NewSilo(int port, int primary, Action<ISiloBuilder> configure, int gateway = 0)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo => configure(silo.UseLocalhostClustering(port, gateway, new IPEndPoint(IPAddress.Loopback, primary))));
        builder.Services.AddSingleton<PlacementStrategy, RandomPlacement>();
        foreach (var name in typeof(TimeProviderNames).GetFields().Select(field => field.GetValue(null)))
        {
            builder.Services.AddKeyedSingleton(name, TimeProvider.System);
        }

        return builder;
    }

    /// <summary>For what Orleans does in its own time, and gives no signal of.</summary>
    public static async Task EventuallyAsync(Func<ValueTask<bool>> holds)
    {
        using var patience = new CancellationTokenSource(2 * KeyHost.Patience);
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(20));
        while (!await holds())
        {
            await pace.WaitForNextTickAsync(patience.Token);
        }
    }

    /// <summary>
    /// Waits until a silo that has just joined can find every key that is active, and every grain of Orleans' storage in memory. Until its
    /// part of the directory has been handed over, it would activate some of them a second time.
    /// </summary>
    public static Task HandedOverAsync(IHost joined) => EventuallyAsync(async () =>
    {
        var locator = joined.Services.GetRequiredService(Type.GetType("Orleans.Runtime.GrainDirectory.GrainLocator, Orleans.Runtime", throwOnError: true)!);
        var lookUp = locator.GetType().GetMethod("Lookup", [typeof(GrainId)])!.CreateDelegate<Func<GrainId, ValueTask<GrainAddress?>>>(locator);
        var active = await joined.Services.GetRequiredService<IGrainFactory>().GetGrain<IManagementGrain>(0).GetDetailedGrainStatistics();
        var found = await Task.WhenAll(active.Where(grain => $"{grain.GrainId.Type}" is "ferp" or "memorystorage").Select(grain => lookUp(grain.GrainId).AsTask()));
        return found.Length > 0 && Array.TrueForAll(found, address => address is not null);
    });

    /// <summary>Starts a silo, and waits until all know of it. The first holds the membership and the gateway, so it stays.</summary>
    public async Task<IHost> AddAsync(Action<ISiloBuilder> configure)
    {
        var silo = await StartAsync(hosts.Count == 0 ? NewSilo(primary, primary, configure, gateway) : NewSilo(Ports.Next(), primary, configure));
        await SettledAsync();
        return silo;
    }

    public Task<IHost> AddClientAsync() => StartAsync((HostApplicationBuilder)Host.CreateEmptyApplicationBuilder(null).UseOrleansClient(client => client.UseLocalhostClustering(gateway).AddFerpStores()));

    public async Task StopAsync(IHost host)
    {
        hosts.Remove(host);
        await host.StopAsync().WaitAsync(KeyHost.Patience);
        await ((IAsyncDisposable)host).DisposeAsync();
        await SettledAsync();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var host in Enumerable.Reverse(hosts))
        {
            await host.StopAsync().WaitAsync(KeyHost.Patience);
            await ((IAsyncDisposable)host).DisposeAsync();
        }

        hosts.Clear();
    }

    private async Task<IHost> StartAsync(HostApplicationBuilder builder)
    {
        var host = builder.Build();
        await host.StartAsync().WaitAsync(KeyHost.Patience);
        hosts.Add(host);
        return host;
    }

    private Task SettledAsync()
    {
        var silos = hosts.FindAll(host => host.Services.GetService<ILocalSiloDetails>() is not null);
        return EventuallyAsync(() => new(silos.TrueForAll(silo => silo.Services.GetRequiredService<IClusterManifestProvider>().Current.Silos.Count == silos.Count)));
    }
}

public static class Reaching
{
    public static IStores Stores(this IHost host) => host.Services.GetRequiredService<IStores>();

    public static KeyedStore<Account, Command> Account(this IHost host, string key) => host.Stores().GetStore(Keys.Account.Kind, key);
}
