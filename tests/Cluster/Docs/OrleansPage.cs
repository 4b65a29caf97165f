namespace Ferp.Tests.Cluster.Docs;

[Collection(nameof(OneSilo))]
public sealed class OrleansPage
{
    private static readonly StoreKind<Order, OrderMessage> Payments = new("payment");

    [Fact]
    public async Task A_kind_and_a_store_kind_on_one_local_silo_each_pay_once()
    {
        var (builder, siloPort) = (Host.CreateEmptyApplicationBuilder(null), Ports.Next());
        builder.UseOrleans(silo => silo.UseLocalhostClustering().AddMemoryGrainStorageAsDefault().UseInMemoryReminderService().AddFerpStores());
        builder.Services.AddFerp(Order.Kind, Order.AppOf).AddRunner<ReceiptRunner>();
        builder.UseOrleans(silo =>
        {
            silo.UseLocalhostClustering(siloPort, gatewayPort: 0);
            silo.AddFerp(Payments, Order.AppOf).AddRunner<ReceiptRunner>();
        });
        var receipts = new TaskCompletionSource<SendReceipt>();
        builder.Services.AddSingleton(receipts);
        using var host = builder.Build();
        await host.StartAsync();
        var grains = host.Services.GetRequiredService<IGrainFactory>();

        var order = grains.GetStore(Payments, "A-1001");
        await order.SendAsync(new Pay(30), id: "payment-7");
        await order.SendAsync(new Pay(30), id: "payment-7");   // the same id, so it is not applied
        var paid = (await order.ReadAsync()).Paid;             // 30

        Assert.Equal((30, new SendReceipt("A-1001", 30)), (paid, await receipts.Task.WaitAsync(TestSilo.Patience)));
        var other = host.Services.GetRequiredService<IStores>().GetStore(Order.Kind, "A-1001");
        Assert.Equal((5, 5), ((await other.SendAsync(new Pay(5), "once")).Paid, (await other.SendAsync(new Pay(5), "once")).Paid));
        Assert.Equal((35, 35), (await order.AskAsync<decimal>(new Pay(5), "asked"), await order.AskAsync<decimal>(new Pay(5), "asked")));
        await host.StopAsync();
    }
}

abstract record OrderMessage;
record Pay(decimal Amount) : OrderMessage;

record Order(string Number, decimal Paid)
{
    public static readonly Kind<Order, OrderMessage> Kind = new("order");

    public static App<Order, OrderMessage> AppOf(string key) => new(new Order(key, 0), Effects.None, Update);

    static (Order, Eff) Update(OrderMessage message, Order s) => message switch
    {
        Pay pay => (s with { Paid = s.Paid + pay.Amount }, Effects.Batch(new SendReceipt(s.Number, pay.Amount), Effects.Reply(s.Paid + pay.Amount))),
        _ => (s, Effects.None),
    };
}

record SendReceipt(string Order, decimal Amount) : Request<bool>;

class ReceiptRunner(TaskCompletionSource<SendReceipt> sent) : IEffectRunner<SendReceipt, bool>
{
    public ValueTask<bool> RunAsync(SendReceipt request, CancellationToken cancel) => new(sent.TrySetResult(request));
}
