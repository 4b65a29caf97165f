namespace Ferp.Tests.Keys;

/// <summary>The laws of keys, on real storage, through crashes and through commits that fail, are lost or land unheard.</summary>
public sealed class DurableLaws
{
    private static readonly string[] Keys = ["k0", "k1", "k2"];

    [Law]
    public async Task D1_A_message_is_stored_with_every_step_and_all_that_it_owes_or_not_at_all(Move[] story)
    {
        await using var bank = await Bank.OpenAsync();
        var expected = Keys.ToDictionary(key => key, _ => new List<int>());
        foreach (var (index, move) in story.Index())
        {
            move.Arrange(bank);
            var throws = move.Number % 3 == 0;
            var turn = new Do(s => (s, Effects.Batch(Effects.Send(new Log(index, index)), Effects.Send(new Post(index)), Effects.Send(new Log(throws ? -1 : index)))));

            var failure = await Xunit.Record.ExceptionAsync(() => bank.InsistAsync(move.Name, turn));

            expected[move.Name].AddRange(throws ? [] : [index, index, index]);
            Assert.Equal(throws ? typeof(ArithmeticException) : null, failure?.GetType());
            Assert.Equal(expected[move.Name], (await bank[move.Name].ReadAsync()).Numbers);
        }

        await bank.DrainAsync();
        Assert.Equal(expected.Values.SelectMany(numbers => numbers).Distinct().Order(), bank.Calls.Select(call => call.Call.Number).Distinct().Order());
    }

    [Law]
    public async Task D2_Results_wait_out_an_outage_and_are_then_applied_once_in_order(Move[] story)
    {
        await using var bank = await Bank.OpenAsync();
        var results = story.Select(_ => new TaskCompletionSource<Eff>()).ToList();
        foreach (var (move, result) in story.Zip(results))
        {
            await bank[move.Name].SendAsync(new Do(s => (s, Effects.Defer(result.Task))));
        }

        foreach (var (index, move) in story.Index())
        {
            // A plain effect is lost in a crash, so this law is of the other mishaps.
            (move.Mishap < CommitFate.CrashesBefore ? move : move with { Mishap = CommitFate.Fails }).Arrange(bank);
            results[index].SetResult(Effects.Send(new Log(index)));
        }

        foreach (var moves in story.Index().GroupBy(each => each.Item.Name, each => each.Index))
        {
            Assert.Equal(moves, (await bank[moves.Key].UntilAsync(s => s.Numbers.Count >= moves.Count())).Numbers);
        }
    }

    [Law]
    public async Task D3_A_deadline_fires_once_and_never_early_unless_it_has_left_the_list(Move[] story)
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 1);
        var (time, armed, fired) = (bank.Host.Time, new Dictionary<(string Key, string Name), (TimeSpan After, DateTimeOffset? Due)>(), new List<(string Key, string Name, DateTimeOffset Due)>());
        foreach (var move in story)
        {
            move.Arrange(bank);
            var (deadline, after) = ((Key: move.Name, Name: $"d{move.Number % 2}"), TimeSpan.FromDays(20 * (move.Number % 5)));
            switch (move.Number / 10)
            {
                case <= 2:
                    await bank.InsistAsync(move.Name, new Arm(deadline.Name, after));
                    armed[deadline] = armed.TryGetValue(deadline, out var old) && old.After == after ? old : (after, time.GetUtcNow() + after);
                    break;
                case 3:
                    await bank.InsistAsync(move.Name, new Disarm(deadline.Name));
                    armed.Remove(deadline);
                    break;
                case 4:
                    time.Advance(after);
                    break;
                default:
                    await bank.Host.CrashAsync();
                    time.Advance(after);
                    await bank.RestartAsync();
                    break;
            }

            await AwaitOverdueAsync();
        }

        time.Advance(TimeSpan.FromDays(100));
        await AwaitOverdueAsync();
        await bank.HealAsync();
        await bank.RestartAsync();
        foreach (var key in Keys)
        {
            var actual = (await bank[key].SendAsync(new Log())).Fired.OrderBy(each => each.Name).ToList();
            var due = fired.Where(each => each.Key == key).OrderBy(each => each.Name).ToList();
            Assert.Equal(due.Select(each => each.Name), actual.Select(each => each.Name));
            Assert.All(due.Zip(actual), pair => Assert.True(pair.Item2.At >= pair.Item1.Due));
            Assert.Equal(due.Count, (await bank[key].SendAsync(new Log())).Fired.Count);
        }

        async Task AwaitOverdueAsync()
        {
            foreach (var ((key, name), (after, due)) in armed.Where(each => each.Value.Due <= time.GetUtcNow()).ToList())
            {
                fired.Add((key, name, due!.Value));
                armed[(key, name)] = (after, null);
                await bank.InsistAsync(_ => new ValueTask<Account>(bank[key].UntilAsync(s => s.Fired.Count(each => each.Name == name) >= fired.Count(each => (each.Key, each.Name) == (key, name)))));
            }
        }
    }

    [Law]
    public async Task D4_A_request_starts_after_its_commit_and_runs_until_it_succeeds_or_is_parked(Move[] story)
    {
        await using var bank = await Bank.OpenAsync(store: options => options.Outbox = new() { Retry = Schedule.spaced(1000) | Schedule.recurs(11) });
        var (early, succeeded) = (0, new System.Collections.Concurrent.ConcurrentBag<int>());
        bank.Partner = (call, _) =>
        {
            early += bank.Host.Sql($"SELECT count(*) FROM ids WHERE id = 'post-{call.Number}'") is 1L ? 0 : 1;
            succeeded.Add(story[call.Number].Number % 7 == 0 || OutboxDelivery.Current!.Try <= story[call.Number].Number % 3 ? throw new IOException("Refused.") : call.Number);
            return new(call.Number);
        };
        foreach (var (index, move) in story.Index())
        {
            move.Arrange(bank);
            await bank.InsistAsync(id => bank[move.Name].SendAsync(new Post(index), id), $"post-{index}");
            _ = move.Number % 4 == 0 && await bank.InsistAsync(_ => new ValueTask<bool>(bank[move.Name].DeleteAsync()));
        }

        await bank.DrainAsync();

        var hopeless = story.Index().Where(each => each.Item.Number % 7 == 0).ToList();
        Assert.Equal(Enumerable.Range(0, story.Length).Except(hopeless.Select(each => each.Index)), succeeded.Distinct().Order());
        Assert.Equal(hopeless.Select(each => (StuckSort.Request, (string?)each.Item.Name, 12)), (await bank.Host.Stuck.ListAsync().ToListAsync()).Select(item => (item.Sort, item.Key, item.Tries)));
        Assert.Equal((0, story.Length, story.Length), (early, bank.Calls.DistinctBy(call => call.Delivery!.Id).Count(), bank.Calls.DistinctBy(call => (call.Call, call.Delivery!.Id)).Count()));
    }

    [Law]
    public async Task D5_A_message_between_keys_is_applied_once_and_in_order_for_each_pair(Move[] story)
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 1);
        List<(string From, string To, int Number)> sent = [];
        foreach (var move in story)
        {
            move.Arrange(bank);
            var (to, numbers) = (Keys[move.Number % 3], Enumerable.Range(sent.Count, 1 + (move.Number / 10)).ToArray());
            await bank.InsistAsync(move.Name, new Forward(to, numbers));
            sent.AddRange(numbers.Select(number => (move.Name, to, number)));
        }

        await bank.DrainAsync();

        foreach (var key in Keys)
        {
            var received = (await bank[key].ReadAsync()).Numbers;
            Assert.Equal(sent.Where(each => each.To == key).OrderBy(each => each.From), received.Select(number => sent[number]).OrderBy(each => each.From));
        }

        Assert.Equal(0L, bank.Host.Sql("SELECT count(*) FROM outbox"));
    }

    [Law]
    public async Task D6_A_repeated_id_is_not_applied_and_gets_the_first_reply_even_after_a_deletion(Move[] story)
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 1);
        var (counts, replies) = (Keys.ToDictionary(key => key, _ => 0), new Dictionary<(string, int), int>());
        foreach (var move in story)
        {
            move.Arrange(bank);
            if (move.Number >= 50)
            {
                await bank.InsistAsync(_ => new ValueTask<bool>(bank[move.Name].DeleteAsync()));
                counts[move.Name] = 0;
                continue;
            }

            var id = (move.Name, move.Number % 4);
            var expected = replies[id] = replies.TryGetValue(id, out var first) ? first : ++counts[move.Name];

            var twice = await bank.InsistAsync(same => new ValueTask<int[]>(Task.WhenAll(bank[move.Name].AskAsync(new Count(), same).AsTask(), bank[move.Name].AskAsync(new Count(), same).AsTask())), $"{id}");

            Assert.Equal([expected, expected], twice);
            Assert.Equal(counts[move.Name], (await bank[move.Name].ReadAsync()).Counted);
        }
    }

    [Law]
    public async Task D7_After_a_crash_just_the_keys_with_jobs_resume_and_the_rest_sleep(Move[] story)
    {
        await using var bank = await Bank.OpenAsync(options => options.MaxIdleKeys = 0);
        bank.Partner = Bank.Never;
        foreach (var (index, move) in story.Index())
        {
            move.Arrange(bank);
            await bank.InsistAsync($"key {index}", move.Key == 0 ? new Work(index) : new Arm("far off", TimeSpan.FromDays(400)));
        }

        var working = story.Index().Where(each => each.Item.Key == 0).Select(each => each.Index).ToList();
        await bank.HealAsync();
        await bank.Host.UntilAsync(() => bank.Host.ActiveKeys == working.Count);
        await bank.Host.CrashAsync();
        bank.Partner = (call, _) => new(call.Number);
        await bank.RestartAsync();

        foreach (var index in working)
        {
            Assert.Equal([index], (await bank[$"key {index}"].UntilAsync(s => s.Job.IsNone)).Numbers.ToList());
        }

        await bank.Host.UntilAsync(() => bank.Host.ActiveKeys == 0);
    }

    [Law]
    public async Task D8_One_keys_throw_unstorable_state_slow_runner_or_parked_work_touches_no_other(Move[] story)
    {
        await using var bank = await Bank.OpenAsync();
        bank.Partner = (call, cancel) => call.Key == "bad" ? Bank.Never(call, cancel) : new(call.Number);
        Command[] trouble = [new Log(-1), new Do(s => (s with { Junk = new object() }, Effects.None)), new Count(IsLate: true), new Forward("k0", -1, 1000), new Post(0), new Work(0)];
        foreach (var (index, move) in story.Index())
        {
            move.Arrange(bank);
            _ = bank["bad"].SendAsync(trouble[move.Number % trouble.Length]).AsTask();
            await bank.InsistAsync(move.Name, new Forward("k0", index));
            await bank.InsistAsync(move.Name, new Post(100 + index, Reports: true));
        }

        await bank.HealAsync();
        bank.Host.Time.Advance(TimeSpan.FromMinutes(1));
        await bank.Host.UntilAsync(async () => (await AllNumbersAsync()).Count >= story.Length * 2);
        Assert.Equal(Enumerable.Range(0, story.Length).Concat(Enumerable.Range(100, story.Length)), await AllNumbersAsync());

        async Task<List<int>> AllNumbersAsync() => [.. (await bank.Host.Stores.ListAsync(Account.Kind).ToListAsync()).SelectMany(each => each.Value.Numbers).Order()];
    }
}
