using Microsoft.Extensions.Hosting;
using Npgsql;

namespace Ferp.Tests.Keys;

public sealed class SetUpTests
{
    private static string ConnectionString => Server.Shared.ConnectionString;

    [Fact]
    public async Task Keys_and_a_store_share_the_default_schema_where_SQL_can_query_their_states()
    {
        var (builder, connectionString, app) = (Host.CreateEmptyApplicationBuilder(null), ConnectionString, new App<int>(42));
        builder.Services.AddFerpPostgres(connectionString);
        builder.Services.AddFerp(app).PersistToPostgres("till", new() { ConnectionString = connectionString });
        builder.Services.AddFerp(Stock.Kind, Stock.AppOf);
        using var host = builder.Build();
        await host.StartAsync();

        await host.Services.GetRequiredService<IStores>().GetStore(Stock.Kind, "tea").SendAsync(new Hold(3));

        Assert.Equal("tea 42", Server.Shared.Sql("public", "SELECT key || ' ' || states.json::text FROM ferp.keys, ferp.states WHERE kind = 'stock' AND (keys.json ->> 'Held')::int > 2"));
        Assert.Contains("More than one store", Assert.Throws<InvalidOperationException>(() => Twice(new ServiceCollection())).Message);
        await Assert.ThrowsAsync<NotSupportedException>(() => host.Services.GetRequiredService<IStores>().BackUpAsync("never.db"));
        await host.StopAsync();

        void Twice(IServiceCollection services) => Array.ForEach(["a", "b"], key => services.AddFerp(app, key).PersistToPostgres("till", new()));
    }

    [Fact]
    public async Task A_role_that_may_not_create_tables_runs_on_those_of_the_script_through_the_hosts_data_source()
    {
        var schema = Server.Shared.NewSchema().Schema;
        Server.Shared.Sql("public", $"CREATE ROLE {schema} LOGIN");
        await using var source = NpgsqlDataSource.Create($"{ConnectionString};Username={schema}");
        Assert.Contains("PostgresOptions.Script", (await Assert.ThrowsAsync<StorageException>(RunAsync)).Message);

        var script = new PostgresOptions { Schema = schema }.Script();
        Server.Shared.Sql("public", $"{script} {script} GRANT USAGE ON SCHEMA {schema} TO {schema}; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {schema} TO {schema}");

        Assert.Equal((1, 2), (await RunAsync(), await RunAsync()));

        async Task<int> RunAsync()
        {
            var builder = Host.CreateEmptyApplicationBuilder(null);
            builder.Services.AddFerpPostgres(new PostgresOptions { Schema = schema, CreatesSchema = false });
            builder.Services.AddSingleton(source).AddFerp(Account.Kind, Account.AppOf);
            using var host = builder.Build();
            await host.StartAsync().WaitAsync(KeyHost.Patience);
            var account = await host.Services.GetRequiredService<IStores>().GetStore(Account.Kind, "a").SendAsync(new Forward("b", 1));
            await host.StopAsync();
            return account.Counted;
        }
    }

    [Fact]
    public async Task A_newer_schema_a_bad_name_and_a_missing_server_are_named_and_no_password_is()
    {
        var where = Server.Shared.NewSchema();
        Server.Shared.Sql(where.Schema, $"{where.Script()} UPDATE {where.Schema}.format SET version = 2");
        var nowhere = where with { ConnectionString = $"Host=127.0.0.1;Port={Cluster.Ports.Next()};Password=hunter2" };

        Assert.Contains("have format 2", (await Assert.ThrowsAsync<StorageException>(() => Instance.StartAsync(Instance.Keys(where)))).Message);
        Assert.Contains("lower-case", Assert.Throws<ArgumentException>(() => new ServiceCollection().AddFerpPostgres(where with { Schema = "a\"; DROP" })).Message);
        var unreachable = await Assert.ThrowsAsync<StorageException>(() => Instance.StartAsync(Instance.Keys(nowhere)));
        Assert.Contains("cannot be opened", unreachable.Message);
        Assert.DoesNotContain("hunter2", $"{unreachable} {nowhere}");
    }

    [Fact]
    public async Task A_damaged_key_is_found_by_a_check_beside_the_owner_and_fails_alone()
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 0);
        await bank["bad"].SendAsync(new Count());
        await bank["good"].SendAsync(new Count());
        await bank.RestartAsync();
        bank.Host.Sql("UPDATE keys SET json = '{}' WHERE key = 'bad'");
        using var next = bank.Host.Build();

        Assert.Equal("bad", (await next.Services.GetRequiredService<IStores>().CheckAsync().SingleAsync()).Key);
        await Assert.ThrowsAsync<StorageException>(() => bank["bad"].SendAsync(new Count()).AsTask());
        Assert.True(await bank.Host.Stuck.DiscardAsync((await bank.Host.Stuck.ListAsync().SingleAsync()).Id));
        Assert.Equal((2, 1, HealthStatus.Healthy), (await bank["good"].AskAsync(new Count()), await bank.Host.Stores.CountAsync(Account.Kind), await bank.Host.HealthAsync()));
    }

    [Fact]
    public async Task A_file_of_keys_is_copied_whole_and_only_once_and_only_when_it_is_stopped()
    {
        using var folder = new Folder();
        var (path, connectionString, schema) = (folder["keys.db"], ConnectionString, Server.Shared.NewSchema().Schema);
        var where = new PostgresOptions { ConnectionString = connectionString, Schema = schema };
        await using (var before = await Instance.StartAsync(services => services.AddFerpStores(path).AddFerp(Account.Kind, Account.AppOf)
            .AddRunner<Call, int>(Bank.Never).Configure(options => options.ShutdownGrace = TimeSpan.Zero)))
        {
            await before["a\0"].SendAsync(new Do(s => (s with { Tags = Prelude.Seq1("t\0") }, Effects.Batch(Effects.Send(new Post(5, Reports: true)), Effects.Send(new Count())))), "first");
            await before["a\0"].SendAsync(new Forward("b", 1, -1, 2));
            await before["b"].UntilAsync(s => s.Numbers.Count == 1);
            await before["job"].SendAsync(new Work(9));
            Assert.Contains("in use", (await Assert.ThrowsAsync<StorageException>(() => PostgresCopy.KeysAsync(path, where))).Message);
        }

        long keys = await PostgresCopy.KeysAsync(path, new() { ConnectionString = connectionString, Schema = schema });

        Assert.Contains("has rows already", (await Assert.ThrowsAsync<StorageException>(() => PostgresCopy.KeysAsync(path, where))).Message);
        Assert.Contains("no such file", (await Assert.ThrowsAsync<StorageException>(() => PostgresCopy.KeysAsync(folder["other.db"], where))).Message);
        await using var after = await Instance.StartAsync(Instance.Keys(where));
        await after["a\0"].UntilAsync(s => s.Numbers.Contains(5));
        await after["job"].UntilAsync(s => s.Numbers.Contains(9));
        await after["a\0"].SendAsync(new Forward("b", 3));
        await after["new"].SendAsync(new Forward("b", 4));
        Assert.Equal([1, 4], (await after["b"].UntilAsync(s => s.Numbers.Count > 1)).Numbers.ToList());
        Assert.Equal((3L, 2, 1L), (keys, await after["a\0"].AskAsync(new Count(), "first"), await after.Stores.CountAsync(Account.Kind, "t\0")));
        Assert.Equal(["Do", "Forward", "Log", "Forward"], (await after["a\0"].HistoryAsync()).Select(turn => turn.Name));
    }

    [Fact]
    public async Task A_single_stores_file_is_copied_and_can_then_be_split_into_keys()
    {
        using var folder = new Folder();
        var (path, where) = (folder["single.db"], Server.Shared.NewSchema());
        await using (var before = await Instance.StartAsync(services => services.AddFerp(Account.AppOf("single")).Persist(path)))
        {
            await before.Store.SendAsync(new Log(1, 2));
        }

        Assert.Contains("not a file of keys", (await Assert.ThrowsAsync<StorageException>(() => PostgresCopy.KeysAsync(path, where))).Message);
        await PostgresCopy.StoreAsync(path, "single", where);
        Assert.Contains("already", (await Assert.ThrowsAsync<StorageException>(() => PostgresCopy.StoreAsync(path, "single", where))).Message);
        await using (var after = await Instance.StartAsync(Instance.OneStore(where)))
        {
            await after.Store.SendAsync(new Log(3));
            Assert.Contains("is in use", (await Assert.ThrowsAsync<StorageException>(() => Instance.StartAsync(Importing))).Message);
        }

        await using var keys = await Instance.StartAsync(Importing);
        Assert.Equal(["1", "2", "3"], await keys.Stores.ListAsync(Account.Kind).Select(each => each.Key).ToListAsync());

        void Importing(IServiceCollection services) =>
            services.AddFerpPostgres(where).AddFerp(Account.Kind, Account.AppOf).ImportFrom((Account old) => old.Numbers.Select(number => ($"{number}", new Account($"{number}"))));
    }
}
