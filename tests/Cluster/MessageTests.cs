using System.Collections.Concurrent;
using System.Diagnostics;
using Ferp.Tests.FSharpStates;

namespace Ferp.Tests.Cluster;

[Collection(nameof(OneSilo))]
public sealed class MessageTests(TestSilo silo)
{
    [Fact]
    public async Task A_silo_and_a_client_reach_the_same_store_and_each_key_has_its_own()
    {
        string[] keys = ["a", "A", " a", "a:b/c\n\"ü😀", new('k', 512)];
        foreach (var key in keys)
        {
            await silo.Note(key).SendAsync(new Append(key));
        }

        foreach (var key in keys)
        {
            Assert.Equal($"{key}!", (await silo.Client.GetStore(TestSilo.Notes, key).SendAsync(new Append("!"))).Text);
            Assert.Equal($"{key}!", (await silo.Note(key).ReadAsync()).Text);
        }
    }

    [Fact]
    public async Task FSharp_unions_are_messages_and_states()
    {
        var card = Payment.NewCard("42", 2030);

        Assert.Equal(Payment.NewSplit(Payment.Unpaid, card), await silo.Client.GetStore(TestSilo.Payments, "p").SendAsync(card));
    }

    [Fact]
    public async Task What_the_update_function_throws_reaches_the_caller_and_changes_nothing()
    {
        var note = silo.Client.GetStore(TestSilo.Notes, "throws");

        var failure = await Assert.ThrowsAsync<MessageFailedException>(async () => await note.SendAsync(new Reject(), "id"));

        Assert.Equal(("Not today.", typeof(RejectedException).FullName), (failure.Message, failure.ExceptionType));
        Assert.Contains(silo.Faults, fault => fault is { Name: nameof(Reject), Exception: RejectedException });
        Assert.Equal("x", (await note.SendAsync(new Append("x"), "id")).Text);
    }

    [Fact]
    public async Task A_message_or_a_state_that_would_not_come_back_equal_is_refused_with_its_path()
    {
        var note = silo.Client.GetStore(TestSilo.Notes, "refused");

        var message = await Assert.ThrowsAsync<UnstorableException>(async () => await note.SendAsync(new Carry(5)));
        var state = await Assert.ThrowsAsync<UnstorableException>(async () => await note.SendAsync(new Spoil(), "id"));

        Assert.Equal(("$.Anything", "$.Text"), (message.Path, state.Path));
        Assert.Equal("x", (await note.SendAsync(new Append("x"), "id")).Text);
    }

    [Fact]
    public async Task A_message_with_an_id_is_applied_once_at_the_same_time_later_and_in_another_activation()
    {
        var note = silo.Note();

        await Task.WhenAll(Enumerable.Range(0, 60).Select(i => note.SendAsync(new Append($"{i % 3}"), $"id {i % 3}").AsTask()));
        await note.SendAsync(new Append("again"), "id 0");
        await silo.DeactivateAsync(note);

        Assert.Equal("012", string.Concat((await note.SendAsync(new Append("again"), "id 1")).Text.Order()));
        Assert.Equal("own", (await silo.Note("another key").SendAsync(new Append("own"), "id 1")).Text);
    }

    [Fact]
    public async Task An_id_is_remembered_for_its_window_and_then_no_longer_stored()
    {
        var note = silo.Note();
        await note.SendAsync(new Append("a"), "id");

        silo.Time.Advance(TimeSpan.FromMinutes(10));
        await note.SendAsync(new Append("b"));
        Assert.Equal("ab", (await note.SendAsync(new Append("a"), "id")).Text);

        silo.Time.Advance(TimeSpan.FromSeconds(2));
        await note.SendAsync(new Append("c"));
        Assert.DoesNotContain("Ids", silo.Storage[note]);
        Assert.Equal("abca", (await note.SendAsync(new Append("a"), "id")).Text);
    }

    [Fact]
    public async Task Past_the_most_ids_the_oldest_is_forgotten()
    {
        var note = silo.Note();
        for (var i = 0; i <= 100; i++)
        {
            await note.SendAsync(new Append(""), $"{i}");
        }

        Assert.Equal("", (await note.SendAsync(new Append("kept"), "1")).Text);
        Assert.Equal("forgotten", (await note.SendAsync(new Append("forgotten"), "0")).Text);
    }

    [Fact]
    public async Task A_trace_goes_on_from_a_client_through_the_step_to_its_request()
    {
        var (spans, note) = (new ConcurrentQueue<Activity>(), silo.Client.GetStore(TestSilo.Notes, "traced"));
        using var listener = new ActivityListener { ShouldListenTo = source => source.Name == "Ferp", ActivityStarted = spans.Enqueue };
        ActivitySource.AddActivityListener(listener);
        silo.Diary.AnswerFor(note.Key).SetResult("!");
        using var caller = new Activity("caller") { ActivityTraceFlags = ActivityTraceFlags.Recorded, TraceStateString = "tenant=7" }.Start();

        await note.SendAsync(new Ask(), "id");

        var request = Assert.Single(spans, span => span.TraceId == caller.TraceId && span.DisplayName.EndsWith(nameof(Question), StringComparison.Ordinal));
        var step = Assert.Single(spans, span => span.SpanId == request.ParentSpanId);
        var hop = Assert.Single(spans, span => span.SpanId == step.ParentSpanId);
        Assert.EndsWith(nameof(Ask), step.DisplayName);
        Assert.Equal(("receive note", caller.SpanId, "tenant=7"), (hop.DisplayName, hop.ParentSpanId, hop.TraceStateString));
    }
}
