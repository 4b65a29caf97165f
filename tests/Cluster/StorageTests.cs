using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Tests.Cluster;

[Collection(nameof(OneSilo))]
public sealed class StorageTests(TestSilo silo) : IDisposable
{
    private const string Newer = """{"Text":"newer","Listening":false}""";

    private FakeGrainStorage Storage => silo.Storage;

    public void Dispose() => (Storage.BeforeWrite, Storage.AfterWrite) = (null, null);

    [Fact]
    public async Task Reading_a_new_key_stores_nothing_and_its_initial_effect_runs_once_for_its_first_message()
    {
        var note = silo.Note();

        Assert.Equal((new Note("", false), null, ""), (await note.ReadAsync(), Storage[note], silo.Diary.Take(note.Key)));
        await note.SendAsync(new Append("a"));
        await silo.DeactivateAsync(note);

        Assert.Equal(("ab", "initial"), ((await note.SendAsync(new Append("b"))).Text, silo.Diary.Take(note.Key)));
    }

    [Fact]
    public async Task Nothing_sees_a_step_until_it_is_stored_and_messages_that_wait_share_a_write()
    {
        var (note, writing, release, writes) = (silo.Note(), new TaskCompletionSource(), new TaskCompletionSource(), 0);
        await note.SendAsync(new Append("a"));
        silo.Diary.Take(note.Key);
        Storage.BeforeWrite = _ =>
        {
            writes++;
            writing.TrySetResult();
            return release.Task;
        };

        var first = note.SendAsync(new Listen(true)).AsTask();
        await writing.Task.WaitAsync(TestSilo.Patience);
        var rest = Enumerable.Range(0, 20).Select(i => note.SendAsync(new Append("b"), $"{i}").AsTask()).ToList();

        Assert.Equal((new Note("a", false), false, ""), (await note.ReadAsync(), first.IsCompleted, silo.Diary.Take(note.Key)));
        release.SetResult();
        Assert.Equal(Enumerable.Range(2, 20), (await Task.WhenAll(rest)).Select(state => state.Text.Length).Order());
        Assert.Equal((new Note("a", true), 2, "listening"), (await first, writes, silo.Diary.Take(note.Key)));
    }

    [Theory]
    [InlineData("reject", typeof(MessageFailedException))]
    [InlineData("spoil", typeof(UnstorableException))]
    [InlineData("unwritten", typeof(StorageException))]
    public async Task A_message_of_two_steps_is_stored_whole_with_its_id_or_not_at_all(string second, Type heard)
    {
        var (note, writes) = (silo.Client.GetStore(TestSilo.Notes, $"two steps, {second}"), 0);
        await note.SendAsync(new Append("a"));
        Storage.BeforeWrite = _ => second is "unwritten" ? throw new IOException("It is full.") : Task.CompletedTask;

        await Assert.ThrowsAsync(heard, async () => await note.SendAsync(new Then(second), "id"));
        Assert.Equal("a", (await note.ReadAsync()).Text);
        Storage.BeforeWrite = null;
        await note.SendAsync(new Append("b"));
        Storage.AfterWrite = () => writes++;

        Assert.Equal(("ab<>", 1), ((await note.SendAsync(new Then(">"), "id")).Text, writes));
        await silo.DeactivateAsync(note);
        Assert.Equal("ab<>", (await note.SendAsync(new Then(">"), "id")).Text);
    }

    [Theory]
    [InlineData("old key")]
    [InlineData("new key")]
    public async Task A_failed_write_is_heard_starts_nothing_keeps_no_id_and_spoils_health_until_storage_is_back(string key)
    {
        var note = silo.Client.GetStore(TestSilo.Notes, key);
        await (key == "old key" ? note.SendAsync(new Append("")) : note.ReadAsync());
        silo.Diary.Take(key);
        silo.Diary.AnswerFor(key).SetResult("");
        Storage.BeforeWrite = _ => throw new IOException("It is full.");

        var failure = await Assert.ThrowsAsync<StorageException>(async () => await note.SendAsync(new Ask(), "id"));

        Assert.Equal($"The store 'note:{key}' cannot write to the grain storage 'Default': It is full.", failure.Message);
        Assert.Equal(("", "", HealthStatus.Unhealthy), ((await note.ReadAsync()).Text, silo.Diary.Take(key), await silo.HealthAsync()));
        Storage.BeforeWrite = null;
        Assert.Equal(HealthStatus.Healthy, await silo.HealthAsync());
        Assert.Equal("?", (await note.SendAsync(new Ask(), "id")).Text);
        Assert.Equal(key == "old key" ? "asked" : "initial, asked", silo.Diary.Take(key));
    }

    [Fact]
    public async Task A_write_whose_reply_was_lost_counts_once()
    {
        var note = silo.Note();
        Storage.AfterWrite = () => throw new TimeoutException();

        await note.SendAsync(new Append("a"), "id");
        await note.SendAsync(new Append("a"), "id");

        Assert.Equal("ab", (await note.SendAsync(new Append("b"))).Text);
    }

    [Fact]
    public async Task A_restored_key_makes_the_record_its_own_before_it_acknowledges_a_repeat_so_no_older_activation_can_undo_it()
    {
        var note = silo.Note();
        await note.SendAsync(new Append("a"), "id");
        await silo.DeactivateAsync(note);
        var left = Storage[note];

        await note.ReadAsync();
        var read = Storage[note];
        await note.SendAsync(new Append("a"), "id");
        var claimed = Storage[note];
        var repeated = await note.SendAsync(new Append("a"), "id");

        Assert.NotEqual(left, claimed);
        Assert.Equal((left, claimed, "a"), (read, Storage[note], repeated.Text));
    }

    [Theory]
    [InlineData("before the write")]
    [InlineData("after a write whose reply is lost")]
    public async Task A_newer_state_is_never_overwritten_and_the_key_goes_on_from_it(string when)
    {
        var note = silo.Note(when);
        await note.SendAsync(new Append("a"));
        if (when == "before the write")
        {
            Storage.Edit(note, "Json", Newer);
        }
        else
        {
            Storage.AfterWrite = () =>
            {
                Storage.AfterWrite = null;
                Storage.Edit(note, "Json", Newer);
                throw new TimeoutException();
            };
            await Assert.ThrowsAsync<StorageException>(async () => await note.SendAsync(new Append("lost")));
        }

        var conflict = await Assert.ThrowsAsync<StorageException>(async () => await note.SendAsync(new Append("b"), "id"));

        Assert.Contains("that state has been kept", conflict.Message);
        Assert.Equal("newerb", (await note.SendAsync(new Append("b"), "id")).Text);
    }

    [Fact]
    public async Task A_record_of_format_1_is_migrated_and_resumed_with_its_ids()
    {
        var sum = silo.Grains.GetStore(TestSilo.Sums, "fixture");
        Storage[sum] = """
            {"$id":"1","$type":"Ferp.Orleans.GrainRecord, Ferp.Orleans","Format":1,"Stamp":"s","Version":1,"Json":"7",
            "Ids":{"$type":"System.Byte[], System.Private.CoreLib","$value":"pf58a0QP970H4Wyz7msoAA=="}}
            """;

        Assert.Equal((701, 701, 706), (await sum.ReadAsync(), await sum.SendAsync(5, "seen"), await sum.SendAsync(5, "unseen")));
        Assert.Matches("""^{"\$id":"1","\$type":"Ferp.Orleans.GrainRecord, Ferp.Orleans","Format":1,"Stamp":".+","Version":2,"Json":"706","Ids":""", Storage[sum]);
        Assert.EndsWith(""","ReplacedVersion":1,"ReplacedJson":"7"}""", Storage[sum]);
    }

    [Fact]
    public async Task The_copy_that_a_migration_kept_outlasts_the_activation_and_an_unknown_member_is_skipped()
    {
        var sum = silo.Grains.GetStore(TestSilo.Sums, "copied");
        Storage[sum] = """{"Format":1,"Stamp":"s","Version":2,"Json":"700","ReplacedVersion":1,"ReplacedJson":"7","Unknown":1}""";

        Assert.Equal(706, await sum.SendAsync(5));
        Assert.EndsWith(""","ReplacedVersion":1,"ReplacedJson":"7"}""", Storage[sum]);
    }

    [Theory]
    [InlineData("Format", 2, "has format 2, and this release reads format 1")]
    [InlineData("Format", 0, "is damaged")]
    [InlineData("Version", 2, "newer than this program's 1")]
    [InlineData("Json", 5, "does not fit Note")]
    public async Task A_record_that_is_newer_or_damaged_fails_its_own_key_and_is_left_as_it_is(string member, int value, string message)
    {
        var note = silo.Client.GetStore(TestSilo.Notes, message);
        await note.SendAsync(new Append("a"));
        await silo.DeactivateAsync(note);
        Storage.Edit(note, member, value);
        var record = Storage[note];

        var failure = await Assert.ThrowsAsync<StorageException>(async () => await note.SendAsync(new Append("b")));

        await Assert.ThrowsAsync<StorageException>(async () => await note.ReadAsync());
        Assert.Contains(silo.Faults, fault => fault.Exception.Message == failure.Message);
        Assert.Contains(message, failure.Message.Replace(note.ToString(), "", StringComparison.Ordinal));
        Assert.Equal((record, HealthStatus.Healthy), (Storage[note], await silo.HealthAsync()));
    }
}
