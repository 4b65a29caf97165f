// The Orders sample's logic beside some accounts, in a process that is there to be killed. Its callers and its partners are the test,
// which it talks to in lines of words:
//   in:  ID pay|place|cancel|webhook|restock ...    out: ack ID RESULT, once that is stored
//   out: call CALL IDEMPOTENCY-KEY DEED...          in:  CALL ok|fail
//   in:  ID report                                  out: a line for each fact that is stored, then ack ID
using System.Collections.Concurrent;
using System.Globalization;
using Ferp.Functional;
using Ferp.Persistence;
using LanguageExt;
using Market;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orders;

var calls = new ConcurrentDictionary<string, TaskCompletionSource<bool>>();
var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Services.AddFerpStores(args[0]);
builder.Services.AddFerp(Stock.Kind, _ => Stock.AppOf(opening: 0)).Configure(Hasten);
builder.Services.AddFerp(Account.Kind, Account.AppOf).Configure(Hasten)
    .AddRunner<Receipt, Unit>((receipt, _) => CallAsync($"receipt {receipt.Chain} {receipt.Amount}", Unit.Default));
builder.Services.AddFerp(Order.Kind, number => Order.AppOf(number, TimeSpan.FromMilliseconds(20))).Configure(Hasten)
    .AddRunner<Charge, Unit>((charge, _) => CallAsync($"charge {charge.Order} {charge.Cents}", Unit.Default))
    .AddRunner<Refund, Unit>((refund, _) => CallAsync($"refund {refund.Order} {refund.Cents} {refund.Payment}", Unit.Default))
    .AddRunner<Ship, string>((ship, _) => CallAsync($"ship {ship.Order} {ship.Product} {ship.Quantity}", "tracked"))
    .AddRunner<Mail, Unit>((mail, _) => CallAsync($"mail {mail.Order} {mail.Template}", Unit.Default));
using var host = builder.Build();
await host.StartAsync();
var stores = host.Services.GetRequiredService<IStores>();
Console.WriteLine("started");

// Reading blocks, so it has a thread of its own and takes none from the keys.
await Task.Factory.StartNew(Listen, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

static void Hasten(StoreOptions options) =>
    (options.Outbox, options.OnFault) = (new() { Retry = Schedule.spaced(5) | Schedule.recurs(200) }, fault => Console.WriteLine($"fault {fault}"));

static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

void Listen()
{
    while (Console.ReadLine()?.Split(' ') is [var id, .. var words])
    {
        if (calls.TryRemove(id, out var call))
        {
            call.SetResult(words is ["ok"]);
        }
        else
        {
            _ = Task.Run(() => ObeyAsync(id, words)).ContinueWith(
                done => Console.WriteLine(done.IsCompletedSuccessfully ? $"ack {id} {done.Result}" : $"fault {id} {done.Exception}"), TaskScheduler.Default);
        }
    }
}

async ValueTask<T> CallAsync<T>(string deed, T result)
{
    var call = $"{Guid.NewGuid():N}";
    var answer = calls[call] = new(TaskCreationOptions.RunContinuationsAsynchronously);
    Console.WriteLine($"call {call} {OutboxDelivery.Current?.Id ?? call} {deed}");
    return await answer.Task ? result : throw new IOException("The partner failed.");
}

async Task<string> ObeyAsync(string id, string[] words)
{
    switch (words)
    {
        case ["pay", var route, var amount]:
            await stores.GetStore(Account.Kind, route[..1]).SendAsync(new Payment(id, route[1..], Number(amount)), id);
            break;
        case ["restock", var product, var units]:
            await stores.GetStore(Stock.Kind, product).SendAsync(new Restock(Number(units)), id);
            break;
        case ["place", var product, var quantity, var cents]:
            await stores.GetStore(Order.Kind, id).SendAsync(new Place(new(product, Number(quantity), "ada@example.com", "card", ""), Number(cents)));
            break;
        case ["webhook", var number, var payment, var paid]:
            await stores.GetStore(Order.Kind, number).SendAsync(new Charged(payment, bool.Parse(paid)));
            break;
        case ["cancel", var number]:
            var order = stores.GetStore(Order.Kind, number);
            return !await order.AskAsync(new Cancel(), id) ? "refused"
                : (await order.HistoryAsync()).Any(turn => turn.State.Status is Status.Paying) ? "cancelled-paying" : "cancelled";
        case ["report"]:
            await ReportAsync();
            break;
        default:
            throw new ArgumentException($"Not a command: {string.Join(' ', words)}");
    }

    return "done";
}

async Task ReportAsync()
{
    await foreach (var (product, _) in stores.ListAsync(Stock.Kind))
    {
        // The last orders' messages to the stock may still be on their way.
        var stock = await stores.GetStore(Stock.Kind, product).WatchAsync().FirstAsync(s => s.Holds.IsEmpty);
        Console.WriteLine($"fact stock {product} available {stock.Available} sold {stock.Sold}");
    }

    await foreach (var (number, order) in stores.ListAsync(Order.Kind))
    {
        Console.WriteLine($"fact order {number} {order.Status}");
    }

    await foreach (var (name, account) in stores.ListAsync(Account.Kind))
    {
        Console.WriteLine($"fact account {name} has {account.Balance} out-of-order {account.OutOfOrder}");
        account.Sent.Iter((to, count) => Console.WriteLine($"fact sent {name}{to} {count}"));
        account.Received.Iter((from, count) => Console.WriteLine($"fact received {from}{name} {count}"));
    }

    await foreach (var item in host.Services.GetRequiredService<IStuckWork>().ListAsync())
    {
        Console.WriteLine($"fact stuck {item}");
    }
}
