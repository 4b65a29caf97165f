namespace Ferp.Tests.Cluster.Docs;

[Collection(nameof(OneSilo))]
public sealed class OrleansPage
{
    [Fact]
    public async Task An_order_on_one_local_silo_is_paid_once()
    {
        var (builder, siloPort) = (Host.CreateEmptyApplicationBuilder(null), Ports.Next());
        builder.UseOrleans(silo =>
        {
            silo.UseLocalhostClustering().AddMemoryGrainStorageAsDefault().UseInMemoryReminderService();
            silo.AddFerp(Order.Kind, Order.AppOf).AddRunner<ReceiptRunner>();
        });
        builder.UseOrleans(silo => silo.UseLocalhostClustering(siloPort, gatewayPort: 0));
        var receipts = new TaskCompletionSource<SendReceipt>();
        builder.Services.AddSingleton(receipts);
        using var host = builder.Build();
        await host.StartAsync();
        var grains = host.Services.GetRequiredService<IGrainFactory>();

        var order = grains.GetStore(Order.Kind, "A-1001");
        await order.SendAsync(new Pay(30), id: "payment-7");
        await order.SendAsync(new Pay(30), id: "payment-7");   // the same id, so it is not applied
        var paid = (await order.ReadAsync()).Paid;             // 30

        Assert.Equal((30, new SendReceipt("A-1001", 30)), (paid, await receipts.Task.WaitAsync(TestSilo.Patience)));
        await host.StopAsync();
    }
}

abstract record OrderMessage;
record Pay(decimal Amount) : OrderMessage;

record Order(string Number, decimal Paid)
{
    public static readonly StoreKind<Order, OrderMessage> Kind = new("order");

    public static App<Order, OrderMessage> AppOf(string key) => new(new Order(key, 0), Effects.None, Update);

    static (Order, Eff) Update(OrderMessage message, Order s) => message switch
    {
        Pay pay => (s with { Paid = s.Paid + pay.Amount }, new SendReceipt(s.Number, pay.Amount)),
        _ => (s, Effects.None),
    };
}

record SendReceipt(string Order, decimal Amount) : Request<bool>;

class ReceiptRunner(TaskCompletionSource<SendReceipt> sent) : IEffectRunner<SendReceipt, bool>
{
    public ValueTask<bool> RunAsync(SendReceipt request, CancellationToken cancel) => new(sent.TrySetResult(request));
}
