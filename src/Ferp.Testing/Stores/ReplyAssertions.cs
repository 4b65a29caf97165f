using System.Collections.Concurrent;

namespace Ferp.Testing;

/// <summary>Asks as <c>AskAsync</c> does, and checks off the replies against what the test expects.</summary>
internal sealed class ReplyAssertions(TestDriver driver)
{
    private readonly List<Asked> open = [];
    private readonly ConcurrentQueue<Asked> replied = new();

    public void Ask(TurnLoop store, Eff effect)
    {
        Asked asked = null!;
        var question = new Question(DeclaredReply(effect)) { OnReply = _ => replied.Enqueue(asked) };
        open.Add(asked = new(Names.Of(effect), question, new()));
        store.Offer(new DispatchTurn(effect) { Settles = true, Question = question, Waiter = asked.Caller });
    }

    public void Expect(object? expected)
    {
        driver.Await(_ => !replied.IsEmpty || open.TrueForAll(static asked => asked.Caller.Task.IsCompleted));
        var wanted = $"Expected the reply {Show.Value(expected)}";
        if (!replied.TryDequeue(out var next))
        {
            ForgetEnded();
            throw new TestStoreException(open is [var waiting, ..]
                ? $"{wanted}, but '{waiting.Name}' has given none yet.\nAnswer a request or Advance the clock first.\n{WorkLookup.Describe(driver.Look())}"
                : $"{wanted}, but nothing that was asked is left to give one.\nA reply goes only to Ask: use it in place of Send or Dispatch.");
        }

        next.CheckType();
        if (Difference.Explain(Difference.Between(expected, next.Question.Reply)) is { Length: > 0 } explained)
        {
            var (given, actual) = (expected?.GetType(), next.Question.Reply?.GetType());
            throw new TestStoreException(
                $"The reply to '{next.Name}' is not what the test expected:\n{explained}\n" +
                (given is null || actual is null || given == actual ? "" : $"Its type is {Names.Of(actual)}, and not {Names.Of(given)}. ") +
                "Correct the expected reply, or mend the app.");
        }
    }

    /// <summary>Sees to it that no reply is left over from before <paramref name="moment"/>. A relaxed store forgets them, but not a missing one.</summary>
    public void Close(string moment, bool exhaustive)
    {
        ForgetEnded();
        while (replied.TryDequeue(out var left))
        {
            left.CheckType();
            if (exhaustive)
            {
                throw new TestStoreException(
                    $"{moment} with the reply to '{left.Name}' not yet asserted:\n  {Show.Value(left.Question.Reply)}\n" +
                    "Assert it with ExpectReply(…), or set Exhaustive to false.");
            }
        }
    }

    private static Type? DeclaredReply(Eff effect) =>
        (effect as SendEffect)?.Message.GetType().GetInterfaces().Where(static type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IRepliesWith<>)).ToList()
            is [var only] ? only.GenericTypeArguments[0] : null;

    /// <summary>One whose own step threw has had that for its answer, and the test receives it as a fault.</summary>
    private void ForgetEnded()
    {
        var ended = open.FindAll(static asked => asked.Caller.Task.IsCompleted);
        open.RemoveAll(ended.Contains);
        if (ended.Find(static asked => asked.Caller.Task.Exception is null && !asked.Question.HasReply) is { } silent)
        {
            throw new TestStoreException(
                $"'{silent.Name}' was asked, and all that followed from it has ended with no reply, so its caller would get a ReplyException.\n" +
                (silent.Question.Fault is { } fault ? $"This failed on the way: {Show.Text(fault)}\n" : "") +
                "Return Effects.Reply on every path, or use Send if no reply is meant.",
                silent.Question.Fault);
        }
    }

    private sealed record Asked(string Name, Question Question, WaitingCaller Caller)
    {
        public void CheckType()
        {
            if (Question.Expected is { } declared && !Question.Fits(Question.Reply, declared))
            {
                throw new TestStoreException(
                    $"'{Name}' declares a reply of type {Names.Of(declared)}, but its reply is {Show.Value(Question.Reply)}.\nMend the reply, or the message's IRepliesWith.");
            }
        }
    }
}
