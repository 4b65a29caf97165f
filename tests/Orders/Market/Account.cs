using Ferp.Functional;
using Ferp.Persistence;
using LanguageExt;

namespace Market;

/// <summary>Money on its way along a route, in which each letter names an account. A caller's has no sender.</summary>
internal sealed record Payment(string Chain, string Route, int Amount, string? From = null, int Number = 0);

internal sealed record Receipt(string Chain, int Amount) : Request<Unit>;

/// <summary>Keeps one coin of each payment, and passes the rest on. It numbers what it sends to each account, and checks the numbers that it gets.</summary>
internal sealed record Account(string Name, long Balance = 0, HashMap<string, int> Sent = default, HashMap<string, int> Received = default, int OutOfOrder = 0)
{
    public static readonly Kind<Account, Payment> Kind = new("account");

    public static App<Account, Payment> AppOf(string name) => new(new Account(name), Update);

    private static (Account, Eff) Update(Payment payment, Account s)
    {
        Eff receipt = Effects.None;
        if (payment.From is { } from)
        {
            var expected = s.Received.Find(from).IfNone(0) + 1;
            s = s with { Balance = s.Balance + payment.Amount, Received = s.Received.AddOrUpdate(from, expected), OutOfOrder = s.OutOfOrder + (payment.Number == expected ? 0 : 1) };
            receipt = Effects.Outbox(new Receipt(payment.Chain, payment.Amount));
        }

        if (payment.Route is "")
        {
            return (s, receipt);
        }

        var (to, amount) = (payment.Route[..1], payment.Amount - 1);
        var number = s.Sent.Find(to).IfNone(0) + 1;
        return (s with { Balance = s.Balance - amount, Sent = s.Sent.AddOrUpdate(to, number) },
            Effects.Batch(receipt, Kind.Tell(to, new Payment(payment.Chain, payment.Route[1..], amount, s.Name, number))));
    }
}
