using Ferp.Functional.DI;

namespace Ferp.Tests.Keys;

public static class Before
{
    public abstract record Deed;

    public sealed record Pay(int Amount) : Deed;

    public sealed record Bill(int Paid)
    {
        public static App<Bill, Deed> AppOf(string _) => new(new(0), (deed, s) => (new(s.Paid + ((Pay)deed).Amount), Effects.None));
    }
}

public static class After
{
    public static readonly Kind<Bill, Deed> Bills = new("bill");

    public abstract record Deed;

    public sealed record Pay(int Amount, string Reference = "") : Deed;

    public sealed record Convert(string To) : Deed;

    public sealed record PassOn(string To) : Deed;

    public sealed record Note : Request<int>, IReportsBack<int>
    {
        public object? Answered(int result) => new Pay(result);

        public object? Failed(LanguageExt.Common.Error failure) => null;
    }

    public sealed record Bill(int Paid, string Currency = "EUR")
    {
        public static App<Bill, Deed> AppOf(string _) => new(new(0), (deed, s) => deed switch
        {
            Pay(var amount, _) => (s with { Paid = s.Paid + amount }, Effects.None),
            Convert(var to) => (s with { Currency = to }, Effects.None),
            _ => (s, Effects.Batch(Bills.Tell(((PassOn)deed).To, new Convert("NOK")), Effects.Outbox(new Note()))),
        });
    }

    public sealed record Renamed(int Total = 0)
    {
        public static App<Renamed, Deed> AppOf(string _) => new(new(), (deed, s) => (new(s.Total + ((Pay)deed).Amount), Effects.None));
    }
}

/// <summary>Two releases side by side, each of which is a caller too.</summary>
public sealed class UpgradeTests
{
    private static readonly Kind<Before.Bill, Before.Deed> OldBills = new("bill");
    private static readonly string[] Keys = [.. Enumerable.Range(0, 40).Select(index => $"k{index}")];

    private readonly PostgresOptions where = Server.Shared.NewSchema();
    private readonly System.Collections.Concurrent.ConcurrentQueue<Fault> faults = [];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_new_member_a_new_message_and_a_new_kind_fail_no_send_and_lose_nothing(bool inSql)
    {
        await using var silos = new Silos();
        var invoices = new Kind<After.Bill, After.Deed>("invoice");
        var old = await silos.AddAsync(silo => Add(Stored(silo, inSql), OldBills, Before.Bill.AppOf));
        await EachAsync(old, OldBills, new Before.Pay(1), Keys[..20]);
        var next = await silos.AddAsync(silo => Add(Add(Stored(silo, inSql), After.Bills, After.Bill.AppOf).Services, invoices, After.Bill.AppOf));
        await Silos.HandedOverAsync(next);

        await Task.WhenAll(EachAsync(next, After.Bills, new After.Convert("SEK"), Keys[10..30]), EachAsync(old, OldBills, new Before.Pay(10)), EachAsync(next, invoices, new After.Pay(5)));
        await next.Services.GetRequiredService<IGrainFactory>().GetGrain<global::Orleans.Runtime.IManagementGrain>(0).ForceActivationCollection(TimeSpan.Zero);
        await Task.WhenAll(EachAsync(old, OldBills, new Before.Pay(100)), EachAsync(next, After.Bills, new After.Pay(1000)));

        foreach (var (index, key) in Keys.Index())
        {
            var paid = index < 20 ? 1111 : 1110;
            Assert.Equal(new(paid, index is >= 10 and < 30 ? "SEK" : "EUR"), await next.Stores().GetStore(After.Bills, key).ReadAsync());
            Assert.Equal((paid, 5), ((await old.Stores().GetStore(OldBills, key).ReadAsync()).Paid, (await next.Stores().GetStore(invoices, key).ReadAsync()).Paid));
        }

        Assert.Empty(faults);
    }

    [Fact]
    public async Task What_only_the_new_release_can_read_in_the_outbox_is_left_to_it()
    {
        await using var silos = new Silos();
        await silos.AddAsync(silo => Add(Stored(silo, inSql: true), OldBills, Before.Bill.AppOf));
        var next = await silos.AddAsync(silo => Add(Stored(silo, inSql: true), After.Bills, After.Bill.AppOf).AddRunner<After.Note, int>((_, _) => new(7)));

        await Task.WhenAll(Keys.Select(key => next.Stores().GetStore(After.Bills, key).SendAsync(new After.PassOn($"to {key}")).AsTask()));

        await Task.WhenAll(Keys.SelectMany(key => new[]
        {
            next.Stores().GetStore(After.Bills, key).UntilAsync(s => s.Paid == 7), next.Stores().GetStore(After.Bills, $"to {key}").UntilAsync(s => s.Currency == "NOK"),
        }));
        Assert.Empty(faults);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_new_version_is_not_written_while_an_older_silo_is_left(bool inSql)
    {
        await using var silos = new Silos();
        var renamed = new Kind<After.Renamed, After.Deed>("bill", options => (options.Version, options.Migrations[1]) = (2, json => new System.Text.Json.Nodes.JsonObject { ["Total"] = (int)json["Paid"]! }));
        var next = await silos.AddAsync(silo => Add(Stored(silo, inSql), renamed, After.Renamed.AppOf));
        var old = await silos.AddAsync(silo => Add(Stored(silo, inSql), OldBills, Before.Bill.AppOf));

        await Task.WhenAll(EachAsync(next, renamed, new After.Pay(1)), EachAsync(old, OldBills, new Before.Pay(10)));

        Assert.All(await EachAsync(old, OldBills, new Before.Pay(100)), bill => Assert.Equal(111, bill.Paid));
        if (inSql)
        {
            // Grain storage in memory goes with its silo.
            await silos.StopAsync(old);
            Assert.All(await EachAsync(next, renamed, new After.Pay(1000)), bill => Assert.Equal(1111, bill.Total));
        }
    }

    [Fact]
    public async Task A_message_that_no_silo_knows_yet_is_applied_once_when_it_is_sent_again()
    {
        await using var silos = new Silos();
        await silos.AddAsync(silo => Add(Stored(silo, inSql: true), OldBills, Before.Bill.AppOf));
        var client = await silos.AddClientAsync();
        var bill = client.Stores().GetStore(After.Bills, "a");
        await bill.SendAsync(new After.Pay(3));

        await Assert.ThrowsAsync<StorageException>(() => bill.SendAsync(new After.Pay(3, "which an old silo would drop")).AsTask());
        Assert.Contains("was not applied", (await Assert.ThrowsAsync<StorageException>(() => bill.SendAsync(new After.Convert("SEK"), "id").AsTask())).Message);
        await silos.AddAsync(silo => Add(Stored(silo, inSql: true), After.Bills, After.Bill.AppOf));

        Assert.Equal(new(3, "SEK"), await bill.SendAsync(new After.Convert("SEK"), "id"));
        Assert.Contains("no kind named", (await Assert.ThrowsAsync<StorageException>(() => client.Account("a").SendAsync(new Count()).AsTask())).Message);

        // A member that is missing may have been renamed, so its default is no answer.
        await Assert.ThrowsAsync<StorageException>(() => client.Stores().GetStore(new Kind<After.Renamed, After.Deed>("bill"), "a").ReadAsync().AsTask());
    }

    [Fact]
    public async Task A_silo_of_a_new_version_takes_no_key_as_it_joins()
    {
        await using var silos = new Silos();
        var renamed = new Kind<After.Renamed, After.Deed>("bill", options => (options.Version, options.Migrations[1]) = (2, json => new System.Text.Json.Nodes.JsonObject { ["Total"] = (int)json["Paid"]! }));
        await silos.AddAsync(silo => Add(Stored(silo, inSql: true), OldBills, Before.Bill.AppOf));

        for (var round = 0; round < 3; round++)
        {
            await silos.StopAsync(await silos.AddAsync(silo => Add(
                Stored(silo.AddStartupTask((services, _) => Task.WhenAll(Keys.Select(key => services.GetRequiredService<IStores>().GetStore(renamed, $"{key} {round}").SendAsync(new After.Pay(1), cancel: default).AsTask()))), inSql: true),
                renamed, After.Renamed.AppOf)));
        }

        Assert.Equal(120L, Server.Shared.Sql(where.Schema, "SELECT count(*) FROM keys WHERE version = 1"));
    }

    [Fact]
    public async Task A_silo_with_another_storage_for_a_kind_refuses_to_start()
    {
        await using var silos = new Silos();
        await silos.AddAsync(silo => Add(Stored(silo, inSql: false), OldBills, Before.Bill.AppOf));

        var refusal = await Assert.ThrowsAnyAsync<Exception>(() => silos.AddAsync(silo => Add(Stored(silo, inSql: true), OldBills, Before.Bill.AppOf)));

        Assert.Contains("would keep the kind 'bill' in SQL", $"{refusal}");
    }

    [Fact]
    public async Task Silos_without_the_kind_pass_its_keys_on()
    {
        await using var silos = new Silos();
        await silos.AddAsync(_ => { });
        var bare = await silos.AddAsync(silo => silo.AddFerpStores());
        await silos.AddAsync(silo => Add(Stored(silo, inSql: true), OldBills, Before.Bill.AppOf));
        var client = await silos.AddClientAsync();

        await EachAsync(client, OldBills, new Before.Pay(1));

        Assert.All(await EachAsync(bare, OldBills, new Before.Pay(1)), bill => Assert.Equal(2, bill.Paid));
        Assert.Equal(40, await client.Stores().CountAsync(OldBills));
        await Assert.ThrowsAsync<NotSupportedException>(() => bare.Services.GetRequiredService<IStuckWork>().ListAsync().ToListAsync().AsTask());
    }

    private static Task<TState[]> EachAsync<TState, TMessage>(IHost caller, Kind<TState, TMessage> kind, TMessage message, string[]? keys = null)
        where TMessage : notnull => Task.WhenAll((keys ?? Keys).Select(key => caller.Stores().GetStore(kind, key).SendAsync(message).AsTask()));

    private IServiceCollection Stored(ISiloBuilder silo, bool inSql) => inSql ? silo.AddFerpStores().Services.AddFerpPostgres(where) : silo.AddFerpStores().AddMemoryGrainStorageAsDefault().Services;

    private FerpBuilder<TState> Add<TState, TMessage>(IServiceCollection services, Kind<TState, TMessage> kind, Func<string, App<TState, TMessage>> app)
        where TMessage : notnull => services.AddFerp(kind, app).Configure(options => options.OnFault = faults.Enqueue);
}
