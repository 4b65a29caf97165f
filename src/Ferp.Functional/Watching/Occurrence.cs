using System.Diagnostics;
using LanguageExt.Common;

namespace Ferp.Functional.Watching;

/// <summary>The sorts of <see cref="Occurrence"/>.</summary>
public enum OccurrenceKind
{
    /// <summary>An action or a message, up to the start of its effect.</summary>
    Step,

    /// <summary>The function of a thunk.</summary>
    Thunk,

    /// <summary>A request, until its runner has answered.</summary>
    Request,

    /// <summary>Asynchronous work that is not a request.</summary>
    Defer,

    /// <summary>A wait that does no work: for a time, or for the back of the queue.</summary>
    Delay,

    /// <summary>One run of a subscription's source, from its start to its cleanup.</summary>
    Subscription,
}

/// <summary>Something that a store does, from when it begins until it ends.</summary>
public sealed class Occurrence
{
    private readonly WatcherSet watchers;
    private object? firstNote;
    private object?[]? notes;

    internal Occurrence(WatcherSet watchers, int audience, long id, OccurrenceKind kind, object subject, Occurrence? cause)
    {
        (this.watchers, Audience, Id, Kind, Subject) = (watchers, audience, id, kind, subject);
        (Cause, CauseId) = (cause, cause?.Id ?? 0);
    }

    /// <summary>The store that does it.</summary>
    public WatchedStore Store => watchers.Loop;

    /// <summary>Counts up from 1 within a store.</summary>
    public long Id { get; }

    /// <summary>What sort of thing it is.</summary>
    public OccurrenceKind Kind { get; }

    /// <summary>The name of the action, the effect or the subscription.</summary>
    public string Name => Names.Of(Subject);

    /// <summary>The path to the child that it is about, such as <c>Order[A-1]/Line[2]</c>, or null for the store's own state.</summary>
    public string? Child => ChildPath.Of(Subject, Place)?.ToString();

    /// <summary>The key that it is about: the store's own, or the one that owes a request in a kind's outbox.</summary>
    public string? Key { get; internal init; }

    /// <summary>Whether it is a run of a job, which is the one sort of subscription that does a piece of work and ends.</summary>
    public bool IsJob => Subject is JobSub;

    /// <summary>Whether it is the wait for a deadline.</summary>
    public bool IsDeadline => Subject is DeadlineSub;

    /// <summary>A step's message, a request, a job's key, or the feed or argument of another subscription. Otherwise null.</summary>
    public object? Input => Subject switch
    {
        SendEffect send => send.Message,
        Sub sub => sub.Argument,
        _ => Kind is OccurrenceKind.Request ? Subject : null,
    };

    /// <summary>What a step's builder was given, by name: for <c>Add(2)</c>, <c>n</c> is 2. One that the action does not use is left out.</summary>
    public IReadOnlyList<KeyValuePair<string, object?>> Arguments => Subject is ActionEffect { Function: { } action } ? Functions.Arguments(action) : [];

    /// <summary>What led to it, or null for a dispatch. It is there only during <see cref="StoreWatcher.OnBegan"/>, so that a loop keeps no history alive.</summary>
    public Occurrence? Cause { get; internal set; }

    /// <summary>The id of what led to it, or 0 for a dispatch.</summary>
    public long CauseId { get; }

    /// <summary>The span that was current where a subscription raised the event that this comes of.</summary>
    public ActivityContext Sender => Timing?.Sender?.Context ?? default;

    /// <summary>How long its turn waited for the store, if it is the first occurrence of that turn and was timed.</summary>
    public TimeSpan? QueueWait => Timing is { QueuedAt: { } queued, BeganAt: { } began } ? Store.TimeProvider.GetElapsedTime(queued, began) : null;

    /// <summary>How long it took, once it has ended. Steps and thunks are timed only while a watcher <see cref="StoreWatcher.NeedsTimes"/>.</summary>
    public TimeSpan? Duration => Timing is { BeganAt: { } began, EndedAt: { } ended } ? Store.TimeProvider.GetElapsedTime(began, ended) : null;

    /// <summary>Whether it ended by being cancelled.</summary>
    public bool IsCancelled { get; private set; }

    /// <summary>Why it failed, if it did. The app may yet handle the failure. What a timeout cancels has <see cref="Errors.TimedOut"/>.</summary>
    public Error? Error { get; private set; }

    /// <summary>Once it has ended well: the store's whole state after a step, or an effect's result.</summary>
    public object? Value { get; private set; }

    /// <summary>Once a step has ended well: the store's whole state before it.</summary>
    public object? Previous { get; private set; }

    /// <summary>Which of the store's watchers saw it begin, one bit each.</summary>
    internal int Audience { get; }

    /// <summary>The effect or the <see cref="Sub"/>.</summary>
    internal object Subject { get; }

    internal ChildPath? Place { get; init; }

    /// <summary>The action or subscription that this is, or else the latest one that led to it.</summary>
    internal object? Origin { get; init; }

    /// <summary>Kept apart, since a step that is only traced has none of it.</summary>
    internal Times? Timing { get; init; }

    /// <summary>The span that its consequences follow from, for what has none of its own: a log, or a turn that is being stored.</summary>
    internal Activity? Span { get; set; }

    internal long BeganAt => Timing?.BeganAt ?? 0;

    internal long EndedAt => Timing?.EndedAt ?? 0;

    /// <summary>The effect that a step returned.</summary>
    internal Eff? Effect { get; private set; }

    /// <summary>A watcher's own note on this occurrence, such as its span. No other watcher sees it.</summary>
    /// <exception cref="ArgumentException">The watcher does not watch this store.</exception>
    public object? this[StoreWatcher watcher]
    {
        get => NoteOf(watcher);
        set => NoteOf(watcher) = value;
    }

    /// <summary>Its name, with its message or its arguments, such as <c>Add(n: 2)</c>.</summary>
    public override string ToString() => Input is { } input && Kind is not OccurrenceKind.Subscription ? $"{input}"
        : Subject is Sub ? $"{Subject}"
        : Arguments is [_, ..] arguments ? $"{Name}({string.Join(", ", arguments.Select(argument => $"{argument.Key}: {argument.Value}"))})"
        : Name;

    /// <summary>The action or subscription behind a cursor's cause.</summary>
    internal static object? OriginOf(object? cause) => cause is Occurrence occurrence ? occurrence.Origin : cause;

    internal void End(in Outcome outcome, long? at = null)
    {
        (Value, Error) = (outcome.Value, outcome.Error);
        if (Timing is { BeganAt: not null })
        {
            Timing.EndedAt = at ?? watchers.Loop.Now;
        }

        watchers.End(this);
    }

    internal void EndStep(object? previous, object? state, Eff effect)
    {
        (Previous, Effect) = (previous, effect);
        End(Outcome.Success(state));
        if (ReferenceEquals(effect, Effects.None))
        {
            watchers.Reach(effect);
        }
    }

    internal void Cancel()
    {
        IsCancelled = true;
        End(new(null, Error, null));
    }

    /// <summary>Says why it is about to be cancelled.</summary>
    internal void TimeOut() => Error = Errors.TimedOut;

    private ref object? NoteOf(StoreWatcher watcher)
    {
        var index = watchers.IndexOf(watcher);
        return ref index == 0 ? ref firstNote : ref (notes ??= new object?[watchers.Count])[index];
    }

    /// <summary>Timestamps of the store's clock, and the span that an event came from.</summary>
    internal sealed record Times(long? QueuedAt, long? BeganAt, Activity? Sender)
    {
        public long? EndedAt { get; set; }
    }
}
