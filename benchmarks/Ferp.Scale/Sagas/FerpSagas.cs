namespace Ferp.Scale;

public abstract record SagaMessage;

public sealed record Begin(bool UsesOutbox) : SagaMessage;

public sealed record Charged(string Receipt) : SagaMessage;

public sealed record End : SagaMessage;

public sealed record Charge(string Key) : Request<string>, IReportsBack<string>
{
    public object Answered(string result) => new Charged(result);
}

public sealed record Purchase(string Key, int Step = 0, string? Receipt = null)
{
    // As with the actor and the hand-written row, a stored first step says that a charge is owed.
    public static readonly Kind<Purchase, SagaMessage> Kind = new("purchase", options => options.Resume = s => (s, s.Step == 1 ? Charging(s) : Effects.None));

    public static (Purchase, Eff) Update(SagaMessage message, Purchase s) => message switch
    {
        Begin(var usesOutbox) => (s with { Step = 1 }, usesOutbox ? Effects.Outbox(new Charge(s.Key)) : Charging(s)),

        // Without the Defer, the last two steps would be one commit.
        Charged(var receipt) => (s with { Step = 2, Receipt = receipt }, Effects.Defer(Effects.Send(new End()))),
        _ => (s with { Step = 3 }, Effects.Reply(true)),
    };

    private static Fx<Eff> Charging(Purchase s) => new Charge(s.Key).Map(receipt => Effects.Send(new Charged(receipt)));
}

internal sealed class FerpSagas(Site site, bool usesOutbox) : ISagas
{
    public string CountDone => "SELECT count(*) FROM keys WHERE CAST(json ->> 'Step' AS integer) = 3";

    public static async Task<ISagas> StartAsync(Place place, bool usesOutbox) => new FerpSagas(
        await Site.StartAsync(place.AddStores, services => services.AddFerp(Purchase.Kind, key => new(new(key), Purchase.Update))
            .AddRunner<Charge, string>((charge, _) => new(Sagas.ChargeAsync(charge.Key)))),
        usesOutbox);

    public async Task RunAsync(string key)
    {
        var purchase = site.Stores.GetStore(Purchase.Kind, key);
        if (usesOutbox)
        {
            await purchase.SendAsync(new Begin(true));
            await foreach (var state in purchase.WatchAsync())
            {
                if (state.Step == 3)
                {
                    return;
                }
            }
        }
        else
        {
            await purchase.AskAsync<bool>(new Begin(false));
        }
    }

    public ValueTask DisposeAsync() => site.DisposeAsync();
}
