using System.Threading.Channels;
using Ferp.Persistence;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class QueueRecipe
{
    [Fact]
    public async Task A_delivery_that_comes_twice_counts_once_and_a_bad_one_is_set_aside()
    {
        var broker = new FakeBroker();
        await using var service = new Service();
        await service.StartAsync(builder =>
        {
            builder.Services.AddSingleton<IBroker>(broker);

            builder.Services.AddFerp(Meter.Kind, Meter.AppOf);
            builder.Services.AddHostedService<Consumer>();
        });

        Delivery[] deliveries = [new("1", "a", 5), new("1", "a", 5), new("2", "a", -1), new("3", "", 1), new("4", "a", 2)];
        Assert.All(deliveries, delivery => Assert.True(broker.Queue.Writer.TryWrite(delivery)));

        var settled = await broker.Settled.Reader.ReadAllAsync().Take(5).ToListAsync().AsTask().WaitAsync(Hosting.TestHost.Patience);
        Assert.Equal(["ack 1", "ack 1", "ack 4", "dead 2", "dead 3"], settled.Order());
        Assert.Equal(new Meter(7), await service.Stores.GetStore(Meter.Kind, "a").ReadAsync());
    }

    record Used(int Units);

    record Meter(int Units = 0)
    {
        public static readonly Kind<Meter, Used> Kind = new("meter");

        public static App<Meter, Used> AppOf(string key) => new(new Meter(), (used, s) =>
            used.Units < 0 ? throw new ArgumentException("A meter cannot run backwards.") : (new Meter(s.Units + used.Units), Effects.None));
    }

    record Delivery(string Id, string Meter, int Units);

    interface IBroker
    {
        IAsyncEnumerable<Delivery> ReceiveAsync(CancellationToken cancel);
        Task AcknowledgeAsync(Delivery delivery);
        Task RedeliverAsync(Delivery delivery);
        Task DeadLetterAsync(Delivery delivery, string reason);
    }

    class Consumer(IBroker broker, IStores stores) : BackgroundService
    {
        protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
            Parallel.ForEachAsync(broker.ReceiveAsync(stoppingToken), new ParallelOptions { MaxDegreeOfParallelism = 64 }, async (delivery, _) => await SettleAsync(delivery));

        async Task SettleAsync(Delivery delivery)
        {
            try
            {
                await stores.GetStore(Meter.Kind, delivery.Meter).SendAsync(new Used(delivery.Units), id: delivery.Id);
            }
            catch (Exception failure)
            {
                await (failure is StorageException or ObjectDisposedException ? broker.RedeliverAsync(delivery) : broker.DeadLetterAsync(delivery, failure.Message));
                return;
            }

            await broker.AcknowledgeAsync(delivery);
        }
    }

    class FakeBroker : IBroker
    {
        public Channel<Delivery> Queue { get; } = Channel.CreateUnbounded<Delivery>();

        public Channel<string> Settled { get; } = Channel.CreateUnbounded<string>();

        public IAsyncEnumerable<Delivery> ReceiveAsync(CancellationToken cancel) => Queue.Reader.ReadAllAsync(cancel);

        public Task AcknowledgeAsync(Delivery delivery) => Settled.Writer.WriteAsync($"ack {delivery.Id}").AsTask();

        public Task RedeliverAsync(Delivery delivery) => Settled.Writer.WriteAsync($"again {delivery.Id}").AsTask();

        public Task DeadLetterAsync(Delivery delivery, string reason) => Settled.Writer.WriteAsync($"dead {delivery.Id}").AsTask();
    }
}
