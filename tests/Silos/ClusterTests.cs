using System.Collections.Concurrent;
using Orleans.Runtime;

namespace Ferp.Tests.Keys;

public sealed class RejectedException(string message) : Exception(message);

public sealed class CodedException(int code) : Exception($"Code {code}.")
{
    public int Code => code;
}

/// <summary>What only a cluster on PostgreSQL has: clients, silos that come and go, and a key that is active twice.</summary>
public sealed class ClusterTests : IAsyncDisposable, IAsyncLifetime
{
    private readonly Silos silos = new();
    private readonly PostgresOptions where = Server.Shared.NewSchema();
    private readonly ConcurrentQueue<(string Silo, Call Call)> calls = [];
    private Func<Call, CancellationToken, ValueTask<int>> partner = (call, _) => new(call.Number);

    [Fact]
    public async Task A_client_has_every_feature_with_only_the_kind()
    {
        await AddAsync(silos, "first");
        await AddAsync(silos, "second");
        var client = await silos.AddClientAsync();
        await using var watch = client.Account("a").WatchAsync().GetAsyncEnumerator();
        await watch.MoveNextAsync();

        await Task.WhenAll(Enumerable.Range(0, 300).Select(index => client.Account($"k{index:000}").SendAsync(new Do(s => (s with { Tags = Prelude.Seq1(index % 3 == 0 ? "third" : "other") }, Effects.None))).AsTask()));
        await client.Account("b").SendAsync(new Forward("a", 7));

        Assert.True(await watch.MoveNextAsync());
        Assert.Equal(7, Assert.Single(watch.Current.Numbers));
        Assert.Equal((1, 1), (await client.Account("a").AskAsync(new Count(IsLate: true), "once"), await client.Account("a").AskAsync(new Count(), "once")));
        Assert.Equal((302, 100), (await client.Stores().CountAsync(Account.Kind), await client.Stores().CountAsync(Account.Kind, "third")));
        Assert.Equal(Enumerable.Range(0, 300).Select(index => $"k{index:000}"), await client.Stores().ListAsync(Account.Kind, after: "b").Select(each => each.Key).ToListAsync());
        Assert.Equal([("account 'b'", new Log(7)), (null, new Count(IsLate: true))], (await client.Account("a").HistoryAsync()).Select(turn => (turn.From, turn.Message)));
        Assert.Equal((true, false, true), (await client.Account("a").DeleteAsync(), await client.Account("a").DeleteAsync(), (await client.Account("a").FindAsync()).IsNone));
        Assert.Equal("a", (await client.Account("a").ReadAsync()).Key);
        Assert.Contains("in a silo", (await Assert.ThrowsAsync<NotSupportedException>(() => client.Stores().CheckAsync().ToListAsync().AsTask())).Message);
    }

    [Fact]
    public async Task A_caller_gets_what_the_update_threw_unless_that_would_lose_its_data()
    {
        await AddAsync(silos, "only");
        var account = (await silos.AddClientAsync()).Account("a");

        Assert.Equal("No.", (await Assert.ThrowsAsync<RejectedException>(() => account.SendAsync(new Do(_ => throw new RejectedException("No."))).AsTask())).Message);
        var coded = await Assert.ThrowsAsync<MessageFailedException>(() => account.SendAsync(new Do(_ => throw new CodedException(7))).AsTask());
        Assert.Equal(("Code 7.", typeof(CodedException).FullName), (coded.Message, coded.ExceptionType));
    }

    [Fact]
    public async Task A_reply_comes_back_as_the_type_that_was_asked_for()
    {
        var account = (await AddAsync(silos, "only")).Account("a");

        foreach (var hasId in (bool[])[false, true])
        {
            Assert.Equal(new Disarm("x"), await AskAsync<Command>(Effects.Reply(new Disarm("x"))));
            Assert.Equal([1, 2], await AskAsync<IReadOnlyList<int>>(Effects.Reply(new List<int> { 1, 2 })));
            Assert.Equal((null, 3, Option<int>.None), (await AskAsync<string?>(Effects.Reply<string?>(null)), await AskAsync<int?>(Effects.Reply(3)), await AskAsync<Option<int>>(Effects.Reply(Option<int>.None))));
            Assert.Contains("asked for String", (await Assert.ThrowsAsync<ReplyException>(() => AskAsync<string>(Effects.Reply(3)))).Message);
            Assert.Contains("no reply", (await Assert.ThrowsAsync<ReplyException>(() => AskAsync<string>(Effects.None))).Message);

            Task<T> AskAsync<T>(Eff reply) => account.AskAsync<T>(new Do(s => (s, reply)), hasId ? $"{Guid.NewGuid()}" : null).AsTask();
        }
    }

    [Fact]
    public async Task When_a_silo_stops_the_other_takes_up_its_jobs_requests_and_watches()
    {
        partner = Bank.Never;
        var (first, second) = (await AddAsync(silos, "first"), await AddAsync(silos, "second"));
        var keys = Enumerable.Range(0, 30).Select(index => first.Account($"k{index}")).ToList();
        var done = keys.ConvertAll(key => key.UntilAsync(s => s.Counted == 2));
        await Task.WhenAll(keys.Select(async key => (await key.SendAsync(new Work(1)), await key.SendAsync(new Post(2, Reports: true)))));
        var started = 60;
        await Silos.EventuallyAsync(() => new(calls.Count == started));

        // Either silo may claim a request, and the first may have claimed them all.
        while (started < 260 && !calls.Any(each => each is ("second", { Number: 2 })))
        {
            await first.Account($"k{started++}").SendAsync(new Post(2, Reports: true));
            await Silos.EventuallyAsync(() => new(calls.Count == started));
        }

        var moved = calls.Where(each => each.Silo == "second").Select(each => each.Call).ToList();
        partner = (call, _) => new(call.Number);

        await silos.StopAsync(second);

        Assert.Equal([1, 2], moved.Select(call => call.Number).Distinct().Order());
        await Task.WhenAll(moved.Select(call => first.Account(call.Key).UntilAsync(s => s.Numbers.Contains(call.Number))));
        await Task.WhenAll(keys.Select(key => key.SendAsync(new Count()).AsTask()).Concat(done));

        // Orleans also ends those of the first silo's grains that the second kept track of, so their jobs may start again too.
        var again = calls.Skip(started).ToList();
        Assert.Empty(moved.Except(again.Where(each => each.Silo == "first").Select(each => each.Call)));
        Assert.Equal(moved.Where(call => call.Number == 2).OrderBy(call => call.Key), again.Select(each => each.Call).Where(call => call.Number == 2).OrderBy(call => call.Key));
        Assert.All(await first.Stores().ListAsync(Account.Kind).ToListAsync(), each => Assert.Distinct(each.Value.Numbers));
    }

    [Fact]
    public async Task A_watch_does_not_hold_up_the_calls_to_a_key_whose_grain_Orleans_ends()
    {
        var silo = await silos.AddAsync(silo => silo.Configure<global::Orleans.Configuration.SiloMessagingOptions>(options => options.ResponseTimeout = 10 * KeyHost.Patience)
            .AddFerpStores().Services.AddFerpPostgres(where).AddFerp(Account.Kind, Account.AppOf));
        await using var watch = silo.Account("a").WatchAsync().GetAsyncEnumerator();
        await watch.MoveNextAsync();
        var changed = watch.MoveNextAsync().AsTask();
        await silo.Account("a").SendAsync(new Log());

        await silo.Services.GetRequiredService<IGrainFactory>().GetGrain<global::Orleans.Core.Internal.IGrainManagementExtension>(GrainId.Create("ferp", "account:a")).DeactivateOnIdle();

        Assert.Equal(1, await silo.Account("a").AskAsync(new Count()).AsTask().WaitAsync(KeyHost.Patience));
        Assert.Equal((true, 1), (await changed.WaitAsync(KeyHost.Patience), watch.Current.Counted));
    }

    [Fact]
    public async Task Silos_that_are_replaced_one_by_one_fail_no_send_that_has_an_id()
    {
        var (first, replaced) = (await AddAsync(silos, "first"), await AddAsync(silos, "second"));
        using var done = new CancellationTokenSource(KeyHost.Patience);
        var senders = Task.WhenAll(Enumerable.Range(0, 20).Select(async index =>
        {
            var sent = 0;
            while (!done.IsCancellationRequested)
            {
                Assert.Equal(++sent, await first.Account($"k{index}").AskAsync(new Count(), $"{sent}"));
                await first.Account($"new {index} {sent}").SendAsync(new Forward($"k{index}", sent), "only");
            }

            return sent;
        }));

        for (var round = 0; round < 3; round++)
        {
            var next = await AddAsync(silos, "next");
            await silos.StopAsync(replaced);
            replaced = next;
        }

        await done.CancelAsync();
        foreach (var (index, sent) in (await senders).Index())
        {
            Assert.Equal(Enumerable.Range(1, sent), (await first.Account($"k{index}").UntilAsync(s => s.Numbers.Count >= sent)).Numbers.Order());
        }
    }

    [Fact]
    public async Task Work_that_is_stuck_in_one_silos_memory_is_listed_and_retried_from_another()
    {
        var (first, _) = (await AddAsync(silos, "first"), await AddAsync(silos, "second"));
        var (stuck, keys) = (first.Services.GetRequiredService<IStuckWork>(), Enumerable.Range(0, 20).Select(index => first.Account($"k{index}")).ToList());
        await Task.WhenAll(keys.Select(key => key.SendAsync(new Arm("throws", TimeSpan.Zero)).AsTask()));
        await Silos.EventuallyAsync(async () => await stuck.ListAsync().CountAsync() == 20);
        await Task.WhenAll(keys.Select(key => key.SendAsync(new Count()).AsTask()));

        foreach (var item in await stuck.ListAsync().ToListAsync())
        {
            Assert.True(await stuck.RetryAsync(item.Id));
        }

        await Task.WhenAll(keys.Select(key => key.UntilAsync(s => s.Fired.Count == 1)));
    }

    [Fact]
    public async Task Two_activations_that_make_a_keys_first_write_at_once_lose_nothing_and_double_nothing()
    {
        // Silos that do not know of each other each activate every key.
        await using var other = new Silos();
        IHost[] both = [await AddAsync(silos, "one"), await AddAsync(other, "another")];
        using var together = new Barrier(2);
        var (runs, refused) = (0, 0);

        foreach (var key in Enumerable.Range(0, 10).Select(index => $"k{index}"))
        {
            await Task.WhenAll(both.Select((silo, number) => InsistAsync(silo.Account(key), Meeting(new Log(number)), $"own {number}")));
            await Task.WhenAll(both.Select(silo => InsistAsync(silo.Account(key), new Forward("sum", 1), "same")));

            var state = await both[0].Account(key).ReadAsync();
            Assert.Equal(("0 1", 1), (string.Join(' ', state.Numbers.Order()), state.Counted));
        }

        // Both ran on the empty key, and the one that lost ran again.
        Assert.InRange(runs, 30, int.MaxValue);
        await Silos.EventuallyAsync(() => new(Server.Shared.Sql(where.Schema, "SELECT count(*) FROM outbox") is 0L));
        Assert.Equal(10, (await both[0].Account("sum").ReadAsync()).Numbers.Count);

        Do Meeting(Command then) => new(s =>
        {
            Interlocked.Increment(ref runs);
            return (s, s.Numbers.IsEmpty && !together.SignalAndWait(KeyHost.Patience) ? throw new TimeoutException() : Effects.Send(then));
        });

        async Task InsistAsync(KeyedStore<Account, Command> store, Command command, string id)
        {
            while (await Xunit.Record.ExceptionAsync(() => store.SendAsync(command, id).AsTask()) is { } failure)
            {
                Assert.IsType<StorageException>(failure);
                Assert.InRange(Interlocked.Increment(ref refused), 1, 200);
            }
        }
    }

    [Fact]
    public async Task An_activation_that_is_out_of_date_answers_no_caller_even_if_it_changes_nothing()
    {
        await using var other = new Silos();
        var (stale, fresh) = (await AddAsync(silos, "one"), await AddAsync(other, "another"));
        await stale.Account("a").SendAsync(new Log(1));
        await fresh.Account("a").DeleteAsync();
        await fresh.Account("a").SendAsync(new Log(2));


        Assert.Equal(2, Assert.Single((await stale.Account("a").SendAsync(new Log())).Numbers));
    }

    [Fact]
    public async Task A_message_with_an_id_that_meets_an_activation_that_is_out_of_date_is_applied_by_the_next()
    {
        await using var other = new Silos();
        var (stale, fresh) = (await AddAsync(silos, "one"), await AddAsync(other, "another"));
        await stale.Account("a").SendAsync(new Log(1));
        await fresh.Account("a").SendAsync(new Log(2));

        var state = await stale.Account("a").SendAsync(new Log(3), "third");

        Assert.Equal([1, 2, 3], state.Numbers.ToList());
    }

    [Fact]
    public async Task A_message_with_no_id_is_sent_again_only_if_none_of_it_was_stored()
    {
        await using var other = new Silos();
        var (stale, fresh) = (await AddAsync(silos, "one"), await AddAsync(other, "another"));
        await stale.Account("a").SendAsync(new Log(1));
        await fresh.Account("a").SendAsync(new Log(2));
        await stale.Account("a").SendAsync(new Log(3));
        var divided = new Do(s => (s with { Counted = s.Counted + 1 }, Effects.Thunk(() =>
        {
            Server.Shared.Sql(where.Schema, "UPDATE keys SET stamp = stamp + 1");
            return Effects.Send(new Log(4));
        })));

        await Assert.ThrowsAsync<StorageException>(() => stale.Account("a").SendAsync(divided).AsTask());

        Assert.Equal(("1 2 3", 1), await stale.Account("a").ReadAsync() is var state ? (string.Join(' ', state.Numbers), state.Counted) : default);
    }

    [Fact]
    public async Task A_history_that_is_too_long_for_a_cluster_to_carry_says_so()
    {
        var wordy = new Kind<string, string>("wordy") { History = new(100, TimeSpan.FromDays(1)) };
        var silo = await silos.AddAsync(silo => silo.AddFerpStores().Services.AddFerpPostgres(where).AddFerp(wordy, _ => new("", (letter, _) => (new(letter[0], 900_000), Effects.None))));
        var store = silo.Stores().GetStore(wordy, "a");

        await Task.WhenAll(Enumerable.Range(0, 37).Select(turn => store.SendAsync($"{turn % 2}").AsTask()).ToList());
        Assert.Equal(37, (await store.HistoryAsync()).Count);
        await store.SendAsync("last");

        Assert.Contains("Keep fewer turns", (await Assert.ThrowsAsync<NotSupportedException>(() => store.HistoryAsync().AsTask())).Message);
    }

    [Fact]
    public async Task A_key_that_has_left_memory_leaves_no_grain()
    {
        var silo = await silos.AddAsync(silo => silo.AddFerpStores().Services.AddFerpPostgres(where, options => options.MaxIdleKeys = 0).AddFerp(Account.Kind, Account.AppOf).AddRunner<Call, int>(Bank.Never)
            .Configure(options => options.ShutdownGrace = TimeSpan.Zero));
        var management = silo.Services.GetRequiredService<IGrainFactory>().GetGrain<IManagementGrain>(0);

        await silo.Account("asleep").SendAsync(new Arm("far off", TimeSpan.FromDays(400)));
        await silo.Account("awake").SendAsync(new Work(1));
        await silo.Account("only read").ReadAsync();

        await Silos.EventuallyAsync(async () => await management.GetActiveGrains(GrainType.Create("ferp")) is [var only] && $"{only.Key}" == "account:awake");
    }

    [Fact]
    public async Task A_single_stores_work_can_call_keys_during_its_grace()
    {
        var silo = await silos.AddAsync(silo =>
        {
            silo.AddFerpStores().Services.AddFerpPostgres(where).AddFerp(Account.Kind, Account.AppOf);
            silo.Services.AddFerp(new App<int>(0)).Configure(options => options.ShutdownGrace = KeyHost.Patience);
        });
        var (store, account) = (silo.Services.GetRequiredService<Store<int>>(), silo.Account("a"));
        await store.DispatchAsync(s => (s, Effects.Defer(CallAsItStopsAsync())));

        await silos.StopAsync(silo);

        Assert.Equal(1, store.State);

        async Task<Eff> CallAsItStopsAsync()
        {
            await Silos.EventuallyAsync(async () => await Xunit.Record.ExceptionAsync(async () => await store.DispatchAsync(s => (s, Effects.None))) is ObjectDisposedException);
            var count = await account.AskAsync(new Count());
            return Effects.Act<int>(_ => (count, Effects.None));
        }
    }

    [Fact]
    public async Task A_cluster_refuses_a_file()
    {
        using var folder = new Folder();

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => silos.AddAsync(silo => silo.AddFerpStores().Services.AddFerpStores(folder["keys.db"]).AddFerp(Account.Kind, Account.AppOf)));

        Assert.Contains("Call AddFerpPostgres", refusal.Message);
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public ValueTask DisposeAsync() => silos.DisposeAsync();

    Task IAsyncLifetime.DisposeAsync() => DisposeAsync().AsTask();

    private Task<IHost> AddAsync(Silos cluster, string name) => cluster.AddAsync(silo => silo.AddFerpStores().Services.AddFerpPostgres(where).AddFerp(Account.Kind, Account.AppOf)
        .Configure(options => options.ShutdownGrace = TimeSpan.Zero)
        .AddRunner<Call, int>((call, cancel) =>
        {
            var answer = partner(call, cancel);
            calls.Enqueue((name, call));
            return answer;
        }));
}
