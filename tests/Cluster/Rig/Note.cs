using System.Collections.Concurrent;
using System.Threading.Channels;
using LanguageExt;

namespace Ferp.Tests.Cluster;

public abstract record Edit;

public sealed record Append(string More) : Edit;

/// <summary>Appends whatever the runner answers.</summary>
public sealed record Ask : Edit;

public sealed record Listen(bool On) : Edit;

public sealed record Reject : Edit;

/// <summary>Leads to a state that cannot be stored.</summary>
public sealed record Spoil : Edit;

/// <summary>Appends a mark, then sends another edit in the same turn.</summary>
public sealed record Then(string Next) : Edit;

public sealed record Carry(object Anything) : Edit;

public sealed record Question(string Key) : Request<string>;

public sealed class RejectedException(string message) : Exception(message);

public sealed record Note(string Text, bool Listening)
{
    public static (Note, Eff) Update(string key, Edit edit, Note s) => edit switch
    {
        Append append => (s with { Text = s.Text + append.More }, Effects.None),
        Ask => (s with { Text = s.Text + "?" }, new Question(key).Map(answer => Effects.Send(new Append(answer)))),
        Then then => (s with { Text = s.Text + "<" }, Effects.Send(then.Next switch { "reject" => new Reject(), "spoil" => new Spoil(), _ => (Edit)new Append(then.Next) })),
        Listen listen => (s with { Listening = listen.On }, Effects.None),
        Spoil => (s with { Text = "\ud800" }, Effects.None),
        _ => throw new RejectedException("Not today."),
    };
}

/// <summary>What each key's store has done, in order, and the answers that its runner waits for.</summary>
public sealed class Diary
{
    private readonly ConcurrentDictionary<string, Channel<string>> lines = [];
    private readonly ConcurrentDictionary<string, TaskCompletionSource<string>> answers = [];

    public TaskCompletionSource<string> AnswerFor(string key) => answers.GetOrAdd(key, _ => new(TaskCreationOptions.RunContinuationsAsynchronously));

    public void Write(string key, string line) => Of(key).Writer.TryWrite(line);

    /// <summary>The lines since the last call.</summary>
    public string Take(string key) => string.Join(", ", Enumerable.Range(0, Of(key).Reader.Count).Select(_ => Of(key).Reader.TryRead(out var line) ? line : null));

    /// <summary>Waits for a line, and drops those before it.</summary>
    public Task UntilAsync(string key, string line) => Of(key).Reader.ReadAllAsync().FirstAsync(each => each == line).AsTask().WaitAsync(TestSilo.Patience);

    public App<Note, Edit> AppOf(string key) => new(new Note("", false), Writing(key, "initial"), (edit, s) => Note.Update(key, edit, s))
    {
        Subscribe = s => [s.Listening ? Subscriptions.Of<Note, string>(Listen, key) : null],
    };

    private Eff Writing(string key, string line) => Effects.Thunk(() =>
    {
        Write(key, line);
        return Effects.None;
    });

    private IDisposable Listen(IDispatcher<Note> dispatcher, string key)
    {
        Write(key, "listening");
        return Subscriptions.Cleanup(() => Write(key, "cleaned up"));
    }

    private Channel<string> Of(string key) => lines.GetOrAdd(key, _ => Channel.CreateUnbounded<string>());
}

public sealed class QuestionRunner(Diary diary) : IEffectRunner<Question, string>
{
    public async ValueTask<string> RunAsync(Question request, CancellationToken cancel)
    {
        diary.Write(request.Key, "asked");
        try
        {
            return await diary.AnswerFor(request.Key).Task.WaitAsync(cancel);
        }
        catch (OperationCanceledException)
        {
            diary.Write(request.Key, "cancelled");
            throw;
        }
    }
}
