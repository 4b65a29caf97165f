using FsCheck.Xunit;

namespace Ferp.Tests.Durability;

/// <summary>D3 and D4 for a store that has one record, over crashes and over commits that fail or land unheard.</summary>
public sealed class LedgerLaws
{
    private const string Seed = "20261221,7";

    [Property(MaxTest = 25, EndSize = 40, Replay = Seed, QuietOnSuccess = true)]
    public async Task D3_a_stored_deadline_fires_once_and_never_early_however_many_restarts_pass((byte Kind, byte Name, byte Days)[] moves)
    {
        await using var site = await new Site().CrashAsync();
        var (today, model, rung) = (0, new Dictionary<int, (int Span, int? Due)>(), new List<int>());
        foreach (var (kind, name, days) in moves.Select(move => (move.Kind % 8, move.Name % 3, move.Days % 4 * 30)))
        {
            if (kind < 4)
            {
                await site.SendAsync(new Plan(name, days == 0 ? null : days), (Trouble)kind);

                // A caller who has heard a failure does not know whether it was applied, so the model asks the state.
                if (site.State.Plans.Find(name).Case is not int span)
                {
                    model.Remove(name);
                }
                else if (model.GetValueOrDefault(name).Span != span)
                {
                    model[name] = (span, today + span);
                }
            }
            else
            {
                await site.WaitAsync(TimeSpan.FromDays(days), (Trouble)(kind - 4));
                today += days;
            }

            foreach (var (due, (span, _)) in model.Where(each => each.Value.Due <= today).ToList())
            {
                model[due] = (span, null);
                rung.Add(due);
            }

            Assert.Equal(rung.Order(), site.State.Rung.Order());
        }
    }

    [Property(MaxTest = 25, EndSize = 40, Replay = Seed, QuietOnSuccess = true)]
    public async Task D4_a_request_starts_only_once_it_is_stored_and_runs_until_its_answer_is((byte Kind, byte Trouble, byte Which)[] moves)
    {
        await using var site = await new Site().CrashAsync();
        foreach (var (number, (kind, trouble, which)) in moves.Index())
        {
            var open = site.Courier.Tries.Where(each => !each.Answer.Task.IsCompleted).ToList();
            await (kind % 3 == 0 || open.Count == 0 ? site.SendAsync(new Post(number), (Trouble)(trouble % 4))
                : site.DuringAsync((Trouble)(trouble % 4), () => Task.FromResult(open[which % open.Count] is var one && kind % 3 == 1
                    ? one.Answer.TrySetResult(one.Number)
                    : one.Answer.TrySetException(new IOException()))));
        }

        await site.CrashAsync();
        await Task.Run(() => site.Courier.Tries.ToList().ForEach(each => each.Answer.TrySetResult(each.Number)));
        await site.WaitAsync(TimeSpan.Zero, Trouble.None);

        Assert.Empty(site.StartedUnstored);
        Assert.Equal(site.State.Posted.Order(), site.State.Done.Order());
        Assert.Equal(site.State.Posted.Order(), site.Courier.Tries.DistinctBy(each => each.Delivery.Id).Select(each => each.Number).Order());
        Assert.Equal(site.Courier.Tries.Count, site.Courier.Tries.DistinctBy(each => each.Delivery).Count());
        Assert.DoesNotContain("$ferp.ledger", site.Storage.Stored!.Json);
    }

    private enum Trouble
    {
        None,
        Outage,
        CrashInOutage,
        CrashAfterUnheardWrite,
    }

    /// <summary>One host after another. Each has its own copy of the storage, so nothing that it does after its crash is kept.</summary>
    private sealed class Site : IAsyncDisposable
    {
        private Hosted<Office>? host;

        public Site() => Courier = new()
        {
            OnTry = number => StartedUnstored.AddRange(Storage.Stored!.Json.Contains($"Number\\u0022:{number}}}", StringComparison.Ordinal) ? [] : [number]),
        };

        public Courier Courier { get; }

        public FakeStorage Storage { get; private set; } = new();

        public List<int> StartedUnstored { get; } = [];

        public Office State => host!.Store.State;

        public async Task<Site> CrashAsync()
        {
            var (next, now) = (new FakeStorage { Stored = Storage.Stored }, host?.Time.GetUtcNow());
            Storage.FailsWrites = true;
            await DisposeAsync();
            Storage = next;
            host = await Offices.StartAsync(Office.App, now, builder =>
                Courier.Serve(builder.Persist(_ => next)).Configure(options => options.Outbox = new() { Retry = Schedule.Forever }));
            return this;
        }

        public Task SendAsync(Errand errand, Trouble trouble) => DuringAsync(trouble, () => host!.SendAsync(errand));

        public Task WaitAsync(TimeSpan time, Trouble trouble) => DuringAsync(trouble, () => host!.AfterAsync(time));

        public async Task DuringAsync(Trouble trouble, Func<Task> act)
        {
            Storage.FailsWrites = trouble is Trouble.Outage or Trouble.CrashInOutage;
            Storage.FailsReads = Storage.LosesReplies = trouble is Trouble.CrashAfterUnheardWrite;
            Assert.True(await Record.ExceptionAsync(() => Task.Run(act)) is null or StorageException);
            await host!.RestAsync();
            if (trouble is Trouble.Outage)
            {
                // A commit that succeeds ends the outage, with no wait for the store's own next try.
                Storage.FailsWrites = false;
                await Task.Run(() => host!.Store.DispatchAsync(s => (s, Effects.None)).AsTask());
                await host!.RestAsync();
            }
            else if (trouble is not Trouble.None)
            {
                await CrashAsync();
            }
        }

        public ValueTask DisposeAsync() => host?.DisposeAsync() ?? default;
    }
}
