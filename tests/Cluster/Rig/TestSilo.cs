using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Ferp.Telemetry;
using Ferp.Tests.FSharpStates;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Time.Testing;
using Orleans.Core.Internal;
using Orleans.Runtime;
using Orleans.Storage;

namespace Ferp.Tests.Cluster;

[CollectionDefinition(nameof(OneSilo))]
public sealed class OneSilo : ICollectionFixture<TestSilo>;

/// <summary>One silo in this process, with a client. Tests take turns with it, each on keys of its own.</summary>
public sealed class TestSilo : IAsyncLifetime
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <summary>Its stores run on a virtual clock, and its reminder is too slow to come during a test.</summary>
    public static readonly StoreKind<Note, Edit> Notes = new("note");

    /// <summary>Its reminder comes many times a second, and its stops have no grace.</summary>
    public static readonly StoreKind<Note, Edit> Brisk = new("brisk");

    public static readonly StoreKind<int, int> Sums = new("sum", options =>
    {
        options.Version = 2;
        options.Migrations[1] = json => (int)json * 100;
        options.Resume = sum => (sum + 1, Effects.None);
    });

    public static readonly StoreKind<Payment, Payment> Payments = new("payment");

    private IHost silo = null!;
    private IHost client = null!;

    public Diary Diary { get; } = new();

    public FakeTimeProvider Time { get; } = new();

    public ConcurrentQueue<Fault> Faults { get; } = [];

    public IServiceProvider Services => silo.Services;

    public IGrainFactory Grains => Services.GetRequiredService<IGrainFactory>();

    public IClusterClient Client => client.Services.GetRequiredService<IClusterClient>();

    public FakeGrainStorage Storage => (FakeGrainStorage)Services.GetRequiredKeyedService<IGrainStorage>("Default");

    public static IHost Build(Action<ISiloBuilder> configure, int gateway = 0)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo => configure(silo.UseLocalhostClustering(Ports.Next(), gateway)));
        return builder.Build();
    }

    /// <summary>For what Orleans does in its own time, and gives no signal of.</summary>
    public static async Task EventuallyAsync(Func<Task<bool>> holds)
    {
        using var patience = new CancellationTokenSource(Patience);
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(20));
        while (!await holds())
        {
            await pace.WaitForNextTickAsync(patience.Token);
        }
    }

    public static GrainId IdOf(object store) => GrainId.Create("ferp", store.ToString()!);

    public StoreRef<Note, Edit> Note([CallerMemberName] string key = "") => Grains.GetStore(Notes, key);

    public async Task<bool> IsActiveAsync(object store) =>
        (await Grains.GetGrain<IManagementGrain>(0).GetActiveGrains(GrainType.Create("ferp"))).Contains(IdOf(store));

    public Task CollectIdleAsync() => Grains.GetGrain<IManagementGrain>(0).ForceActivationCollection(TimeSpan.Zero);

    public async Task BeginDeactivationAsync(object store) => await Grains.GetGrain<IGrainManagementExtension>(IdOf(store)).DeactivateOnIdle();

    public async Task DeactivateAsync(object store)
    {
        await BeginDeactivationAsync(store);
        await EventuallyAsync(async () => !await IsActiveAsync(store));
    }

    public async Task<ReminderEntry?> ReminderAsync(object store) => await Services.GetRequiredService<IReminderTable>().ReadRow(IdOf(store), "ferp");

    public async Task<HealthStatus> HealthAsync() => (await Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status;

    public async Task InitializeAsync()
    {
        var (gateway, brisk) = (Ports.Next(), TimeSpan.FromMilliseconds(100));
        silo = Build(
            silo =>
            {
                silo.UseInMemoryReminderService().Configure<ReminderOptions>(options => (options.MinimumReminderPeriod, options.RefreshReminderListPeriod) = (brisk, 5 * brisk));
                silo.Services.AddSingleton(Diary).AddKeyedSingleton<IGrainStorage, FakeGrainStorage>("Default").AddHealthChecks().AddFerp();
                silo.Services.AddOpenTelemetry().WithTracing(tracing => tracing.AddFerpInstrumentation());
                silo.AddFerp(Notes, Diary.AppOf, options => (options.MaxIds, options.ReminderPeriod) = (100, TimeSpan.FromHours(1)))
                    .AddRunner<QuestionRunner>()
                    .Configure(options => (options.TimeProvider, options.ShutdownGrace, options.OnFault) = (Time, Patience, Faults.Enqueue));
                silo.AddFerp(Brisk, Diary.AppOf, options => options.ReminderPeriod = brisk)
                    .AddRunner<QuestionRunner>()
                    .Configure(options => options.ShutdownGrace = TimeSpan.Zero);
                silo.AddFerp(Sums, key => key == "no app" ? throw new RejectedException("Not this key.") : new(0, Effects.None, (more, sum) => (sum + more, Effects.None)));
                silo.AddFerp(Payments, _ => new(Payment.Unpaid, Effects.None, (next, last) => (Payment.NewSplit(last, next), Effects.None)));
            },
            gateway);
        await silo.StartAsync();

        var builder = Host.CreateEmptyApplicationBuilder(null);
        client = builder.UseOrleansClient(client => client.UseLocalhostClustering(gateway)).Build();
        await client.StartAsync();
    }

    public async Task DisposeAsync()
    {
        foreach (var host in new[] { client, silo })
        {
            await host.StopAsync();
            host.Dispose();
        }
    }
}
