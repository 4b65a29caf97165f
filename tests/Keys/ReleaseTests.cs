using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Hosting;

namespace Ferp.Tests.Keys;

public sealed class ReleaseTests
{
    private static readonly Kind<Purse, Deposit> Renamed = new("stock", Rename);

    [Fact]
    public async Task A_key_is_migrated_when_it_is_loaded_and_written_when_it_changes_with_a_copy_kept()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.Stores.GetStore(Stock.Kind, "tea").SendAsync(new Hold(3));

        await host.StartAsync(Purses(Renamed));
        Assert.Equal(new Purse(300), await host.Stores.GetStore(Renamed, "tea").SendAsync(new Deposit(0)));
        Assert.Equal("""1 {"Held":3}""", host.Sql("SELECT version || ' ' || json FROM keys"));

        await host.Stores.GetStore(Renamed, "tea").SendAsync(new Deposit(5));
        Assert.Equal("""2 {"Cents":305}""", host.Sql("SELECT version || ' ' || json FROM keys"));
        Assert.Equal("""1 {"Held":3}""", host.Sql("SELECT version || ' ' || json FROM replaced_keys"));
    }

    [Fact]
    public async Task A_repeat_is_compared_with_its_first_message_as_a_release_has_migrated_that()
    {
        var before = new Kind<Stock, Hold>("stock") { RefusesReusedIds = true };
        var after = new Kind<Purse, Deposit>("stock", Rename) { RefusesReusedIds = true };
        await using var host = await KeyHost.StartAsync((host, services) => host.Add(services, before, _ => new(new(0), (hold, s) => (new(s.Held + hold.Units), Effects.None))));
        await host.Stores.GetStore(before, "tea").SendAsync(new Hold(3), "once");

        await host.StartAsync(Purses(after));

        Assert.Equal(new Purse(300), await host.Stores.GetStore(after, "tea").SendAsync(new Deposit(300), "once"));
        await Assert.ThrowsAsync<IdReusedException>(() => host.Stores.GetStore(after, "tea").SendAsync(new Deposit(3), "once").AsTask());
    }

    [Fact]
    public async Task A_stored_message_that_cannot_be_read_is_parked_until_a_release_migrates_it()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await OweAsync(host);

        await host.StartAsync(Purses(new("stock")));
        await host.DrainedAsync();
        var item = await host.Stuck.ListAsync().SingleAsync();
        Assert.Contains("'Hold' is not a case of Deposit", item.Error);

        await host.StartAsync(Purses(Renamed));
        await host.Stuck.RetryAsync(item.Id);
        await host.Stores.GetStore(Renamed, "tea").UntilAsync(purse => purse.Cents == 100);
    }

    [Fact]
    public async Task A_stored_name_never_builds_a_type_that_the_app_did_not_declare()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await OweAsync(host);
        host.Sql($"UPDATE outbox SET type = '{typeof(Trap).AssemblyQualifiedName}', json = '{{}}'");
        host.Sql($"INSERT INTO outbox SELECT NULL, kind, key, '', '', '{typeof(Trap)}', version, json, NULL, 'x', 0, NULL, NULL, kind, state, due, 0, posted FROM outbox");

        await host.StartAsync();
        await host.DrainedAsync();

        Assert.Equal([StuckSort.Message, StuckSort.Request], await host.Stuck.ListAsync().Select(item => item.Sort).ToListAsync());
        Assert.False(Trap.WasBuilt);
    }

    [Fact]
    public async Task A_check_names_what_a_new_release_could_not_take_and_writes_nothing()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.Stores.GetStore(Stock.Kind, "mugs").SendAsync(new Hold(3));
        await OweAsync(host);
        var before = await File.ReadAllBytesAsync(host.Path);

        Assert.Equal(["Key order A-1", "Key stock mugs", "Message stock tea"], await CheckAsync(Purses(new("stock"))));
        Assert.Equal(["Key order A-1"], await CheckAsync(Purses(Renamed)));
        Assert.Equal(before, await File.ReadAllBytesAsync(host.Path));

        await host.StartAsync();
        Assert.Empty(await CheckAsync(Shop));

        async Task<List<string>> CheckAsync(Action<KeyHost, IServiceCollection> release)
        {
            using var next = host.Build(release);
            return await next.Services.GetRequiredService<IStores>().CheckAsync().Select(item => $"{item.Sort} {item.Store} {item.Key}").ToListAsync();
        }
    }

    [Theory]
    [InlineData("json = '{\"Number\":\"A-1\"}'", "checksum")]
    [InlineData("json = 'not JSON', checksum = NULL", "does not fit")]
    [InlineData("version = 9, checksum = NULL", "newer than this program's")]
    [InlineData("deadlines = '[{}]'", "missing required")]
    public async Task A_damaged_or_newer_row_fails_only_its_own_key_and_is_left_as_it_is(string damage, string cause)
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.Stores.GetStore(Order.Kind, "A-1").SendAsync(new Place("tea"));
        await host.Stores.GetStore(Order.Kind, "A-2").SendAsync(new Place("tea"));
        await host.StopAsync();
        host.Sql($"CREATE TABLE sound AS SELECT * FROM keys WHERE key = 'A-1'; UPDATE keys SET {damage} WHERE key = 'A-1'");
        const string Row = "SELECT json_array(version, json, deadlines, due) FROM keys WHERE key = 'A-1'";
        var damaged = host.Sql(Row);
        host.Time.Advance(TimeSpan.FromDays(90));
        await host.StartAsync();

        await host.Stores.GetStore(Order.Kind, "A-2").UntilAsync(order => order.Status == "cancelled");
        Assert.Contains(cause, (await Assert.ThrowsAsync<StorageException>(() => host.Stores.GetStore(Order.Kind, "A-1").SendAsync(new Cancel()).AsTask())).Message);
        Assert.Contains("A-2", await host.Stores.ListAsync(Order.Kind).Select(each => each.Key).ToListAsync());
        var item = await host.Stuck.ListAsync().SingleAsync();
        Assert.Equal((StuckSort.Key, "A-1", HealthStatus.Degraded, damaged), (item.Sort, item.Key, await host.HealthAsync(), host.Sql(Row)));

        host.Sql("REPLACE INTO keys SELECT * FROM sound");
        Assert.True(await host.Stuck.RetryAsync(item.Id));
        await host.Stores.GetStore(Order.Kind, "A-1").UntilAsync(order => order.Status == "cancelled");
        Assert.Empty(await host.Stuck.ListAsync().ToListAsync());
    }

    [Fact]
    public async Task Discarding_a_key_that_cannot_be_loaded_deletes_it()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.Stores.GetStore(Stock.Kind, "tea").SendAsync(new Hold(3));
        await host.StartAsync(Purses(new("stock")));

        Assert.Empty(await host.Stores.ListAsync(Renamed).ToListAsync());
        Assert.True(await host.Stuck.DiscardAsync((await host.Stuck.ListAsync().SingleAsync()).Id));

        Assert.Equal((0, HealthStatus.Healthy), (await host.Stores.CountAsync(Renamed), await host.HealthAsync()));
    }

    [Fact]
    public async Task A_key_that_another_release_could_not_load_is_no_longer_stuck_after_a_rollback()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.Stores.GetStore(Stock.Kind, "tea").SendAsync(new Hold(3));
        await host.StartAsync(Purses(new("stock")));
        await host.Stores.ListAsync(Renamed).ToListAsync();
        var item = await host.Stuck.ListAsync().SingleAsync();

        await host.StartAsync();
        await host.UntilAsync(async () => await host.HealthAsync() is HealthStatus.Healthy);
        host.Sql("INSERT INTO unloadable VALUES ('stock', 'tea', 'Out of date.', 1, 0)");

        Assert.Equal((false, 1, HealthStatus.Healthy), (await host.Stuck.DiscardAsync(item.Id), await host.Stores.CountAsync(Stock.Kind), await host.HealthAsync()));
    }

    [Theory]
    [InlineData(365)]
    [InlineData(null)]
    public async Task A_release_that_keeps_keys_longer_is_obeyed_by_those_that_sleep(int? days)
    {
        await using var host = await KeyHost.StartAsync(Keeping(1));
        await host.Stores.GetStore(Stock.Kind, "tea").SendAsync(new Hold(3));
        var expected = days is null ? DBNull.Value : (object)host.Time.GetUtcNow().AddDays(days.Value).ToUnixTimeMilliseconds();
        await host.StartAsync(Keeping(days));

        host.Time.Advance(TimeSpan.FromDays(2));

        await host.UntilAsync(() => expected.Equals(host.Sql("SELECT expires FROM keys")));

        static Action<KeyHost, IServiceCollection> Keeping(int? days) =>
            (host, services) => host.Add(services, new Kind<Stock, Hold>("stock") { KeepFor = _ => days is null ? null : TimeSpan.FromDays(days.Value) }, Stock.AppOf);
    }

    [Fact]
    public async Task A_second_host_on_the_file_is_refused_and_a_backup_opens_whole()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.Stores.GetStore(Order.Kind, "A-1").SendAsync(new Place("tea"));
        using var second = host.Build();
        await using var restored = new KeyHost(Shop);

        Assert.Contains("is in use", (await Assert.ThrowsAsync<StorageException>(() => second.StartAsync())).Message);
        await host.Stores.BackUpAsync(restored.Path);
        await Assert.ThrowsAsync<StorageException>(() => host.Stores.BackUpAsync(restored.Path));

        await restored.StartAsync();
        await restored.Stores.GetStore(Stock.Kind, "tea").UntilAsync(stock => stock.Held == 1);
        Assert.Equal(1, await restored.Stores.CountAsync(Order.Kind, "unpaid"));
    }

    [Theory]
    [InlineData("PRAGMA user_version = 2", "has format 2")]
    [InlineData("PRAGMA application_id = 7", "something else")]
    public async Task A_newer_or_foreign_file_is_refused(string change, string cause)
    {
        await using var host = await KeyHost.StartAsync(Shop);
        await host.StopAsync();
        host.Sql(change);

        Assert.Contains(cause, (await Assert.ThrowsAsync<StorageException>(() => host.StartAsync())).Message);
    }

    [Fact]
    public async Task A_file_of_format_1_opens_whole()
    {
        var emails = new ConcurrentQueue<string>();
        await using var host = new KeyHost((host, services) =>
        {
            Shop(host, services);
            services.ConfigureFerp<Order>("order").ReplaceRunner<Email, Unit>((email, _) =>
            {
                emails.Enqueue($"{email.Order} {OutboxDelivery.Current!.Id}");
                return new(Unit.Default);
            });
            host.Add(services, Account.Kind, Account.AppOf);
        });
        host.Sql(await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "Fixtures", "keys-format-1.sql")));
        var owed = host.Sql("SELECT id FROM outbox WHERE type = 'Email'");

        await host.StartAsync();
        await host.DrainedAsync();

        Assert.Equal([$"A-2 {owed}"], emails);
        Assert.True(await host.Stores.GetStore(Order.Kind, "A-2").AskAsync(new Cancel(), "request-8"));
        Assert.Equal((1, 1), ((await host.Stores.GetStore(Stock.Kind, "tea").ReadAsync()).Held, await host.Stores.CountAsync(Order.Kind, "unpaid")));
        Assert.Equal(new Log(1), Assert.Single(await host.Stores.GetStore(Account.Kind, "a").HistoryAsync()).Message);
        host.Time.Advance(TimeSpan.FromDays(89));
        await host.Stores.GetStore(Order.Kind, "A-1").SendAsync(new Place("again"));
        host.Time.Advance(TimeSpan.FromDays(1));
        await host.Stores.GetStore(Order.Kind, "A-1").UntilAsync(order => order.Status == "cancelled");
    }

    [Fact]
    public async Task A_single_stores_file_becomes_keys_only_by_an_import_which_keeps_its_childrens_deadlines()
    {
        await using var host = new KeyHost(Shop);
        var each = Child.Keyed(Lens<HashMap<string, Order>, HashMap<string, Order>>.New(all => all, all => _ => all));
        var all = new App<HashMap<string, Order>>(HashMap.create(("A-1", new Order("A-1", "unpaid", "tea")), ("A-2", new Order("A-2", "paid"))))
        {
            Subscribe = s => [each.Subscribe(s, Order.AppOf("").Subscribe!)],
        };
        await RunSingleAsync();
        host.Time.Advance(TimeSpan.FromDays(89));

        Assert.Contains("ImportFrom", (await Assert.ThrowsAsync<StorageException>(() => host.StartAsync())).Message);
        Assert.Contains("twice", (await Assert.ThrowsAsync<StorageException>(() => host.StartAsync(Importing(old => old.Values.Select(order => ("same", order)))))).Message);
        await RunSingleAsync();
        await host.StartAsync(Importing(old => old));
        await host.StartAsync(Importing(_ => throw new InvalidOperationException("It was imported twice.")));

        Assert.Equal((2, 1), (await host.Stores.CountAsync(Order.Kind), await host.Stores.CountAsync(Order.Kind, "paid")));
        host.Time.Advance(TimeSpan.FromDays(1));
        await host.Stores.GetStore(Order.Kind, "A-1").UntilAsync(order => order.Status == "cancelled");
        await host.StopAsync();
        Assert.Contains("holds keys", (await Assert.ThrowsAsync<StorageException>(RunSingleAsync)).Message);

        static Action<KeyHost, IServiceCollection> Importing(Func<HashMap<string, Order>, IEnumerable<(string, Order)>> split) => (host, services) =>
        {
            Shop(host, services);
            services.ConfigureFerp<Order>("order").ImportFrom(split);
        };

        async Task RunSingleAsync()
        {
            var builder = Host.CreateEmptyApplicationBuilder(null);
            builder.Services.AddSingleton<TimeProvider>(host.Time).AddFerp(all).Persist(host.Path);
            using var single = builder.Build();
            await single.StartAsync();
            await single.StopAsync();
        }
    }

    [Fact]
    public async Task Mistakes_in_the_set_up_are_named()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        var stock = builder.Services.AddFerp(Stock.Kind, Stock.AppOf);

        Assert.Contains("added already", Assert.Throws<InvalidOperationException>(() => builder.Services.AddFerp(Renamed, _ => null!)).Message);
        Assert.Contains("Remove Persist", Assert.Throws<InvalidOperationException>(() => stock.Persist("x.db")).Message);
        Assert.Contains("MaxActiveKeys", Assert.Throws<ArgumentException>(() => builder.Services.AddFerpStores("x.db", options => options.MaxActiveKeys = 0)).Message);
        using var storeless = builder.Build();
        Assert.Contains("Call AddFerpStores", (await Assert.ThrowsAsync<InvalidOperationException>(() => storeless.StartAsync())).Message);
        Assert.Contains("No kind named 'account'", Assert.Throws<InvalidOperationException>(() => host.Stores.GetStore(Account.Kind, "a")).Message);
        Assert.Contains("other types", Assert.Throws<InvalidOperationException>(() => host.Stores.GetStore(Renamed, "a")).Message);
        Assert.Contains("keeps no history", (await Assert.ThrowsAsync<InvalidOperationException>(() => host.Stores.GetStore(Stock.Kind, "a").HistoryAsync().AsTask())).Message);
    }

    private static void Rename(PersistenceOptions<Purse> options)
    {
        (options.Version, options.MessageVersion) = (2, 2);
        options.Migrations[1] = json => new JsonObject { ["Cents"] = (int)json["Held"]! * 100 };
        options.MessageMigrations[1] = stored => stored.Type == "Hold" ? new("Deposit", new JsonObject { ["Cents"] = (int)stored.Json["Units"]! * 100 }) : stored;
    }

    private static void Shop(KeyHost host, IServiceCollection services)
    {
        host.Add(services, Stock.Kind, Stock.AppOf);
        host.Add(services, Order.Kind, Order.AppOf).AddRunner<Email, Unit>((_, _) => new(Unit.Default));
    }

    private static Action<KeyHost, IServiceCollection> Purses(Kind<Purse, Deposit> kind) =>
        (host, services) => host.Add(services, kind, _ => new(new(0), (deposit, purse) => (new(purse.Cents + deposit.Cents), Effects.None)));

    /// <summary>Leaves the host stopped, with a message to the stock in its outbox.</summary>
    private static async Task OweAsync(KeyHost host)
    {
        host.Storage.Fate = changes => changes.Any(change => change is OutboxClaim or KeyWrite { Received.Count: > 0 }) ? CommitFate.CrashesBefore : CommitFate.Lands;
        await host.Stores.GetStore(Order.Kind, "A-1").SendAsync(new Place("tea"));
        await host.CrashAsync();
    }

    public sealed record Purse(int Cents);

    public sealed record Deposit(int Cents);

    public sealed record Trap : Request<Unit>
    {
        public Trap() => WasBuilt = true;

        public static bool WasBuilt { get; private set; }
    }
}
