using System.Collections.Concurrent;
using JasperFx.Resources;
using Microsoft.Extensions.Hosting;
using Weasel.Sqlite;
using Wolverine;
using Wolverine.Postgresql;
using Wolverine.RDBMS;
using Wolverine.Sqlite;

namespace Ferp.Scale;

/// <summary>A saga on a durable local queue, as a single node. On SQLite, Wolverine's default does not flush each commit, so that is switched on.</summary>
internal sealed class WolverineSagas(IHost host) : ISagas
{
    public static ConcurrentDictionary<string, TaskCompletionSource> Callers { get; } = [];

    public string CountDone => "SELECT count(*) FROM purchases WHERE version = 3";

    public static async Task<ISagas> StartAsync(Place place)
    {
        var flushing = SqlitePragmaSettings.Default;
        flushing.Synchronous = SynchronousMode.FULL;
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddResourceSetupOnStartup();
        builder.UseWolverine(wolverine =>
        {
            (wolverine.ApplicationAssembly, wolverine.Durability.Mode) = (typeof(PurchaseSaga).Assembly, DurabilityMode.Solo);
            _ = place.Postgres is { } server
                ? wolverine.PersistMessagesWithPostgresql(server, "wolverine")
                : (object)wolverine.PersistMessagesWithSqlite(new SqliteDataSource($"Data Source={place.File}", flushing));
            wolverine.Policies.AutoApplyTransactions();
            wolverine.AddSagaType<PurchaseSaga>("purchases");
            wolverine.Publish(steps => steps.Message<TakePayment>().Message<PaymentTaken>().Message<Conclude>().ToLocalQueue("steps").UseDurableInbox());
            wolverine.PublishMessage<Concluded>().ToLocalQueue("answers").BufferedInMemory();
        });
        var host = builder.Build();
        await host.StartAsync();
        return new WolverineSagas(host);
    }

    public async Task RunAsync(string key)
    {
        var concluded = Callers.GetOrAdd(key, _ => new(TaskCreationOptions.RunContinuationsAsynchronously));
        await using (var scope = host.Services.CreateAsyncScope())
        {
            await scope.ServiceProvider.GetRequiredService<IMessageBus>().InvokeAsync(new Commence(key));
        }

        await concluded.Task;
        Callers.TryRemove(key, out _);
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }
}

public sealed record Commence(string Id);

public sealed record TakePayment(string Purchase);

public sealed record PaymentTaken(string Id, string Receipt);

public sealed record Conclude(string Id);

public sealed record Concluded(string Purchase);

public sealed class PurchaseSaga : Saga
{
    public string Id { get; set; } = "";

    public int Step { get; set; } = 1;

    public string? Receipt { get; set; }

    public static (PurchaseSaga, TakePayment) Start(Commence commence) => (new() { Id = commence.Id }, new(commence.Id));

    public Conclude Handle(PaymentTaken taken)
    {
        (Receipt, Step) = (taken.Receipt, 2);
        return new(Id);
    }

    public Concluded Handle(Conclude conclude)
    {
        Step = 3;
        return new(conclude.Id);
    }
}

public static class OutsideHandler
{
    public static async Task<PaymentTaken> HandleAsync(TakePayment take) => new(take.Purchase, await Sagas.ChargeAsync(take.Purchase));

    // What a handler returns is sent only after its commit.
    public static void Handle(Concluded concluded) => WolverineSagas.Callers.GetValueOrDefault(concluded.Purchase)?.TrySetResult();
}
