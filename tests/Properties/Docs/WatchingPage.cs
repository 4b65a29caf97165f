namespace Ferp.Tests.Properties.Docs;

public class WatchingPage
{
    #region audit
    sealed class AuditLog(TextWriter log) : StoreWatcher
    {
        public override bool NeedsTimes => false;

        public override void OnEnded(Occurrence done)
        {
            if (done is { Kind: OccurrenceKind.Step or OccurrenceKind.Request, IsCancelled: false })
            {
                var place = done.Child ?? done.Store.Name;
                var result = done.Error is { } error ? $"failed: {error.Message}" : "ok";
                log.WriteLine($"#{done.Id} from #{done.CauseId}, {place}: {done} {result}");
            }
        }

        public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) =>
            log.WriteLine($"fault in #{during?.Id}, {fault.Child ?? store.Name}: {fault.Name}");
    }
    #endregion

    record Order(int Cents)
    {
        public static Func<Order, (Order, Eff)> Pay(int cents) => s => (new(s.Cents + cents), new Charge(cents));
    }

    record Charge(int Cents) : Request<Unit>;

    record Shop(HashMap<string, Order> Orders)
    {
        public static readonly Children<Shop, string, Order> Each = Child.Keyed(Lens<Shop, HashMap<string, Order>>.New(s => s.Orders, orders => _ => new(orders)));
    }

    [Fact]
    public async Task An_audit_log_has_each_step_with_its_arguments_its_cause_and_its_child()
    {
        var (app, log) = (new App<Shop>(new(HashMap(("A-1", new Order(0))))), new StringWriter());
        var options = new StoreOptions { OnFault = _ => { }, Runners = EffectRunners.Default.With<Charge, Unit>((_, _) => throw new IOException("declined")) };

        #region start
        options.Watchers = [new AuditLog(log)];
        await using var store = app.Start(options);
        await store.SettleAsync(Shop.Each["A-1"].Lift(Order.Pay(250)));
        #endregion

        Assert.Equal(
            """
            #1 from #0, Shop: init ok
            #2 from #0, Order[A-1]: Pay(cents: 250) ok
            #3 from #2, Order[A-1]: Charge { Cents = 250 } failed: declined
            fault in #3, Order[A-1]: Charge

            """,
            log.ToString().ReplaceLineEndings("\n"));
    }
}
