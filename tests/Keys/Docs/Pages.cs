using LanguageExt.Common;
using Microsoft.Extensions.Hosting;

namespace Ferp.Tests.Keys.Docs;

public sealed class Pages : IDisposable
{
    private readonly Folder folder = new();

    [Fact]
    public async Task The_page_on_keys()
    {
        var (builder, path) = (Host.CreateEmptyApplicationBuilder(null), folder["tickets.db"]);
        builder.Services.AddFerpStores(path);   // one SQLite file for every kind
        builder.Services.AddFerp(Ticket.Kind, Ticket.AppOf);
        using var host = builder.Build();
        await host.StartAsync();

        var stores = host.Services.GetRequiredService<IStores>();
        var ticket = stores.GetStore(Ticket.Kind, "T-1");

        Ticket opened = await ticket.SendAsync(new Open("No tea"));
        bool closed = await ticket.AskAsync(new Close(), id: "request-8");   // true
        bool repeat = await ticket.AskAsync(new Close(), id: "request-8");   // true: the first reply again
        bool second = await ticket.AskAsync(new Close());                    // false
        string? lastKey = null;
        var page = await stores.ListAsync(Ticket.Kind, tag: "closed", after: lastKey).Take(50).ToListAsync();
        await foreach (var problem in host.Services.GetRequiredService<IStores>().CheckAsync())
        {
            Console.WriteLine($"{problem.Store} {problem.Key}: {problem.Error}");
        }

        Assert.Equal((new Ticket("open", "No tea"), true, true, false, "T-1"), (opened, closed, repeat, second, Assert.Single(page).Key));
        Assert.Equal(["Open", "Close"], (await ticket.HistoryAsync()).Select(turn => turn.Name));
        await host.StopAsync();
    }

    [Fact]
    public async Task The_import()
    {
        var earlier = Host.CreateEmptyApplicationBuilder(null);
        earlier.Services.AddFerp(new App<Desk>(new(HashMap.create(("T-1", new Ticket("open")))))).Persist(folder["desk.db"]);
        using (var single = earlier.Build())
        {
            await single.StartAsync();
            await single.StopAsync();
        }

        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddFerpStores(folder["desk.db"]);
        builder.Services.AddFerp(Ticket.Kind, Ticket.AppOf).ImportFrom((Desk old) => old.Tickets);
        using var host = builder.Build();
        await host.StartAsync();

        Assert.Equal(1, await host.Services.GetRequiredService<IStores>().CountAsync(Ticket.Kind, "open"));
        await host.StopAsync();
    }

    [Fact]
    public async Task The_page_on_the_outbox()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        Func<int, string, CancellationToken, ValueTask<string>> bank = (cents, _, _) => new($"{cents} paid");
        builder.Services.AddFerpStores(folder["wallets.db"]);
        builder.Services.AddFerp(Wallet.Kind, _ => new(new Wallet(), Wallet.Update))
            .AddRunner<Transfer, string>((transfer, cancel) => bank(transfer.Cents, OutboxDelivery.Current!.Id, cancel))
            .Configure(options => options.Outbox = new() { Timeout = TimeSpan.FromSeconds(30) });
        using var host = builder.Build();
        await host.StartAsync();
        var stores = host.Services.GetRequiredService<IStores>();

        await stores.GetStore(Wallet.Kind, "ann").SendAsync(new Give("bob", 5));
        await stores.GetStore(Wallet.Kind, "bob").SendAsync(new PayOut(3));
        var stuck = host.Services.GetRequiredService<IStuckWork>();
        await foreach (var item in stuck.ListAsync())
        {
            Console.WriteLine($"{item.Sort} {item.Name} of {item.Store} {item.Key}, after {item.Tries} tries: {item.Error}");
            await stuck.RetryAsync(item.Id);
        }

        await stores.GetStore(Wallet.Kind, "bob").UntilAsync(wallet => wallet == new Wallet(2, "3 paid"));
        await host.StopAsync();
    }

    [Fact]
    public void The_migration_of_a_message()
    {
        var kind = new Kind<Wallet, WalletMessage>("wallet", options =>
        {
            options.MessageVersion = 2;
            options.MessageMigrations[1] = stored => stored.Type == "Credit" ? stored with { Type = "Receive" } : stored;
        });

        Assert.Equal(new Receive(5), kind.Codec.Payloads.ReadMessage(new("Credit", 1, """{"Cents":5}"""), typeof(WalletMessage)));
    }

    public void Dispose() => folder.Dispose();
}

#pragma warning disable CA1852 // The manual's records are as short as a reader would write them.
record Desk(HashMap<string, Ticket> Tickets);

abstract record TicketMessage;
record Open(string Subject) : TicketMessage;
record Close : TicketMessage, IRepliesWith<bool>;

record Ticket(string Status = "new", string Subject = "")
{
    public static readonly Kind<Ticket, TicketMessage> Kind = new("ticket")
    {
        Tags = s => [s.Status],
        KeepFor = s => s.Status == "closed" ? TimeSpan.FromDays(365) : null,
        History = new(Turns: 50, Age: TimeSpan.FromDays(30)),
    };

    public static App<Ticket, TicketMessage> AppOf(string key) => new(new Ticket(), Update)
    {
        Subscribe = s => [s.Status == "open" ? Subscriptions.Deadline("stale", TimeSpan.FromDays(14), Effects.Send(new Close())) : null],
    };

    static (Ticket, Eff) Update(TicketMessage message, Ticket s) => (message, s.Status) switch
    {
        (Open open, "new") => (new Ticket("open", open.Subject), Effects.None),
        (Close, "open") => (s with { Status = "closed" }, Effects.Reply(true)),
        _ => (s, Effects.Reply(false)),
    };
}

abstract record WalletMessage;
record PayOut(int Cents) : WalletMessage;
record PaidOut(string Receipt) : WalletMessage;
record Give(string To, int Cents) : WalletMessage;
record Receive(int Cents) : WalletMessage;

record Transfer(int Cents) : Request<string>, IReportsBack<string>
{
    public object Answered(string receipt) => new PaidOut(receipt);
    public object Failed(Error failure) => new Receive(Cents);
}

record Wallet(int Cents = 0, string Receipt = "")
{
    public static readonly Kind<Wallet, WalletMessage> Kind = new("wallet");

    public static (Wallet, Eff) Update(WalletMessage message, Wallet s) => message switch
    {
        PayOut(var cents) => (s with { Cents = s.Cents - cents }, Effects.Outbox(new Transfer(cents))),
        PaidOut(var receipt) => (s with { Receipt = receipt }, Effects.None),
        Give(var to, var cents) => (s with { Cents = s.Cents - cents }, Kind.Tell(to, new Receive(cents))),
        Receive(var cents) => (s with { Cents = s.Cents + cents }, Effects.None),
        _ => (s, Effects.None),
    };
}
