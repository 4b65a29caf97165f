namespace Ferp.Tests.Keys;

public sealed class NestedCaseTests
{
    private static readonly Kind<Wallet, WalletMessage> Kind = new("wallet", Backend.Configure) { History = new(10, TimeSpan.FromDays(1)) };

    [Fact]
    public async Task Cases_inside_messages_requests_replies_and_history_outlive_a_restart()
    {
        await using var host = await KeyHost.StartAsync((host, services) =>
            host.Add(services, Kind, _ => new(new Wallet(Seq<Means>.Empty), Update)).AddRunner<Charge, Means>((charge, _) => new(charge.By)));
        var pay = new Pay(new Card("42"));

        await host.Stores.GetStore(Kind, "a").AskAsync<Receipt>(pay, "first");
        await host.Stores.GetStore(Kind, "a").UntilAsync(wallet => !wallet.Paid.IsEmpty);
        await host.StartAsync();

        var wallet = host.Stores.GetStore(Kind, "a");
        Assert.Equal(new Receipt(pay.By), await wallet.AskAsync<Receipt>(pay, "first"));
        Assert.Equal<Means>([pay.By], (await wallet.ReadAsync()).Paid.ToArray());
        Assert.Equal<WalletMessage?>([pay, new Charged(pay.By)], (await wallet.HistoryAsync()).Select(turn => turn.Message));
        Assert.Empty(host.Faults);
    }

    [Fact]
    public void A_messages_own_case_goes_beside_its_JSON_and_not_in_it()
    {
        var stored = Kind.Codec.Payloads.Write(new Pay(new Card("42")), typeof(WalletMessage));

        Assert.Equal(("Pay", """{"By":{"$type":"Card","Number":"42"}}"""), (stored.Type, stored.Json));
    }

    private static (Wallet, Eff) Update(WalletMessage message, Wallet wallet) => message switch
    {
        Pay pay => (wallet, Effects.Batch(Effects.Outbox(new Charge(pay.By)), Effects.Reply(new Receipt(pay.By)))),
        Charged charged => (new(wallet.Paid.Add(charged.By)), Effects.None),
        _ => (wallet, Effects.None),
    };

    private abstract record Means;

    private sealed record Card(string Number) : Means;

    private abstract record WalletMessage;

    private sealed record Pay(Means By) : WalletMessage;

    private sealed record Charged(Means By) : WalletMessage;

    private sealed record Receipt(Means By);

    private sealed record Wallet(Seq<Means> Paid);

    private sealed record Charge(Means By) : Request<Means>, IReportsBack<Means>
    {
        public object Answered(Means result) => new Charged(result);
    }
}
