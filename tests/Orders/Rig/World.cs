using System.Globalization;

namespace Ferp.Tests.Orders;

/// <summary>
/// All that is outside the Market program, and so outlives its kills: callers, who send a command again until it is acknowledged and
/// never after, and partners, who do a deed once for each idempotency key. It works out what must follow from each.
/// </summary>
public sealed class World(int seed)
{
    private const int Busy = 30;
    private const int Hops = 4;

    private readonly Random random = new(seed);
    private readonly Dictionary<string, string> unacknowledged = [];
    private readonly Queue<string> unsent = [];
    private readonly Dictionary<string, Sale> sales = [];
    private readonly Dictionary<string, int> restocked = new() { ["tea"] = 0, ["mug"] = 0 };
    private readonly List<(string Id, string Route, int Amount)> chains = [];
    private readonly Dictionary<string, string> deedsByKey = [];
    private readonly HashSet<string> done = [];
    private readonly HashSet<string> owed = [];
    private int commands;

    /// <summary>Whether callers bring new work, and partners fail.</summary>
    public bool IsStormy { get; set; } = true;

    public bool IsQuiet => unacknowledged.Count + owed.Count == 0;

    /// <summary>How many calls came with a key that had been served.</summary>
    public int Repeats { get; private set; }

    public IEnumerable<string> Deeds => deedsByKey.Values;

    /// <summary>What the program has reported to be stored.</summary>
    public List<string> Facts { get; } = [];

    public string Owed() => string.Join(", ", unacknowledged.Select(command => $"ack of {command.Key} {command.Value}").Concat(owed));

    /// <summary>The program has started again: its calls are forgotten, and what it did not acknowledge is sent again.</summary>
    public void Reconnect()
    {
        unsent.Clear();
        foreach (var (id, command) in unacknowledged)
        {
            unsent.Enqueue($"{id} {command}");
        }
    }

    public string Send(string command)
    {
        var id = $"c{++commands}";
        unacknowledged[id] = command;
        unsent.Enqueue($"{id} {command}");
        return id;
    }

    public void SpeakTo(MarketProcess market)
    {
        while (IsStormy && unacknowledged.Count + owed.Count < Busy)
        {
            AddWork();
        }

        while (unsent.TryDequeue(out var line))
        {
            market.Write(line);
        }
    }

    public void Hear(string line)
    {
        switch (line.Split(' '))
        {
            case ["started"]:
                break;
            case ["ack", var id, var result]:
                Assert.True(unacknowledged.Remove(id, out var command));
                Acknowledged(id, command.Split(' '), result);
                break;
            case ["call", var call, var key, .. var deed]:
                // A partner fails before its deed as often as after it, and the caller cannot tell which.
                var luck = IsStormy ? random.Next(8) : 2;
                if (luck != 0)
                {
                    Serve(key, deed);
                }

                unsent.Enqueue($"{call} {(luck < 2 ? "fail" : "ok")}");
                break;
            case ["fact", ..]:
                Facts.Add(line["fact ".Length..]);
                break;
            default:
                Assert.Fail(line);
                break;
        }
    }

    /// <summary>Every deed that the partners should have done, once each.</summary>
    public IEnumerable<string> ExpectedDeeds() => sales.Values.SelectMany(DeedsOf).Concat(Payments().Select(payment => payment.Receipt));

    /// <summary>What should be stored, worked out from the commands and the partners' record alone.</summary>
    public IEnumerable<string> ExpectedFacts()
    {
        var payments = Payments().ToList();
        return
        [
            .. sales.Values.Select(sale => $"order {sale.Number} {EndOf(sale)}"),
            .. from product in restocked
               where product.Value > 0
               let sold = sales.Values.Where(sale => sale.Product == product.Key && done.Contains(sale.Ship)).Sum(sale => sale.Quantity)
               select $"stock {product.Key} available {product.Value - sold} sold {sold}",
            .. from change in payments.SelectMany(payment => new[] { (Account: payment.Pair[0], By: -payment.Amount), (Account: payment.Pair[1], By: payment.Amount) })
               group change.By by change.Account into changes
               select $"account {changes.Key} has {changes.Sum()} out-of-order 0",
            .. payments.CountBy(payment => payment.Pair).SelectMany(pair => new[] { $"sent {pair.Key} {pair.Value}", $"received {pair.Key} {pair.Value}" }),
        ];
    }

    private IEnumerable<(string Pair, int Amount, string Receipt)> Payments() => chains.SelectMany(PaymentsOf);

    private static IEnumerable<(string Pair, int Amount, string Receipt)> PaymentsOf((string Id, string Route, int Amount) chain) =>
        Enumerable.Range(1, Hops).Select(hop => (chain.Route.Substring(hop - 1, 2), chain.Amount - hop, $"receipt {chain.Id} {chain.Amount - hop}"));

    private Status EndOf(Sale sale) => (sale.Cancel, sale.Pays) switch
    {
        ("cancelled-paying", true) => Status.Refunded,
        (not null, _) => Status.Cancelled,
        _ when done.Contains(sale.Mail("unavailable")) => Status.Unavailable,
        (_, true) => Status.Shipped,
        _ => Status.Declined,
    };

    private string[] DeedsOf(Sale sale) => EndOf(sale) switch
    {
        Status.Refunded => [sale.Charge, sale.Refund, sale.Mail("cancelled"), sale.Mail("refunded")],
        Status.Cancelled => sale.Cancel is "cancelled" ? [sale.Mail("cancelled")] : [sale.Charge, sale.Mail("cancelled")],
        Status.Unavailable => [sale.Mail("unavailable")],
        Status.Shipped => [sale.Charge, sale.Ship, sale.Mail("shipped")],
        _ => [sale.Charge, sale.Mail("declined")],
    };

    private void AddWork()
    {
        var product = random.Next(2) == 0 ? "tea" : "mug";
        switch (random.Next(10))
        {
            case < 2:
                var (route, amount) = (random.GetString("abcd", Hops + 1), random.Next(10, 1000));
                chains.Add((Send($"pay {route} {amount}"), route, amount));
                owed.UnionWith(PaymentsOf(chains[^1]).Select(payment => payment.Receipt));
                break;
            case < 4:
                // Mugs are scarce, so that some orders find none.
                var units = product is "tea" ? 12 : 2;
                restocked[product] += units;
                Send($"restock {product} {units}");
                break;
            default:
                var (quantity, cents) = (random.Next(1, 4), random.Next(100, 10_000));
                var number = Send($"place {product} {quantity} {cents}");
                sales[number] = new(number, product, quantity, cents, Pays: random.Next(5) > 0);
                owed.Add($"end of {number}");
                break;
        }
    }

    private void Acknowledged(string id, string[] command, string result)
    {
        if (command is ["place", ..] && random.Next(6) == 0)
        {
            Send($"cancel {id}");
        }
        else if (command is ["cancel", var number] && result is not "refused")
        {
            var sale = sales[number];
            Assert.Null(sale.Cancel);
            sale.Cancel = result;
            owed.UnionWith(DeedsOf(sale).Where(deed => !done.Contains(deed)));
        }
    }

    private void Serve(string key, string[] words)
    {
        var deed = string.Join(' ', words);
        if (!deedsByKey.TryAdd(key, deed))
        {
            Assert.Equal(deedsByKey[key], deed);
            Repeats++;
            return;
        }

        Assert.True(done.Add(deed), $"This was done twice, under two idempotency keys: {deed}");
        owed.Remove(deed);
        if (words is ["mail", var ended, not "refunded"])
        {
            owed.Remove($"end of {ended}");
        }
        else if (words is ["charge", var number, _])
        {
            // Webhooks are sent before the charge's answer, and race it. A cancel may race them too.
            var webhook = $"webhook {number} pay-{number} {sales[number].Pays.ToString(CultureInfo.InvariantCulture)}";
            string[] race = random.Next(5) switch
            {
                0 => [webhook, webhook],
                1 => [webhook, $"cancel {number}"],
                2 => [$"cancel {number}", webhook, webhook],
                _ => [webhook],
            };
            Array.ForEach(race, command => Send(command));
        }
    }

    private sealed record Sale(string Number, string Product, int Quantity, int Cents, bool Pays)
    {
        /// <summary>How a cancel that was accepted found it.</summary>
        public string? Cancel { get; set; }

        public string Charge => $"charge {Number} {Cents}";

        public string Refund => $"refund {Number} {Cents} pay-{Number}";

        public string Ship => $"ship {Number} {Product} {Quantity}";

        public string Mail(string template) => $"mail {Number} {template}";
    }
}
