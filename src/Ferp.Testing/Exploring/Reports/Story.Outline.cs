namespace Ferp.Testing;

// The story as data, for the inspector to draw.
internal sealed partial class Story
{
    /// <summary>How many steps after the failing one are given. A liveness failure has thousands, which go round.</summary>
    private const int MaxAfterwards = 30;

    public FailureStory Outline(ExplorationFailure failure) => new(
        verdict.Headline,
        failure.Token,
        $"{failure}",
        [.. storySteps.Take(told + 1 + MaxAfterwards).Select((step, i) => new StoryLine(
            step.Played is null ? "The app starts" : Headline(step),
            Details(step, overtaken: i + 1 < storySteps.Count && storySteps[i + 1].Played!.Value.Move.Early > 0),
            [.. step.Entries.Select(EventOf).Prepend(step.Played is { } played ? EventOf(played, step) : null).OfType<StoryEvent>()]))],
        told,
        verdict.IsLiveness && PointOfNoReturn.Of(run, verdict) is { } move ? numbers[run.Played[move].Move.Id] : null);

    private static string PartyOf(WatchedStore store) => store.Key is null ? "" : Show.Key(store.Name, store.Key);

    private static StoryEvent About(StoryEventKind kind, InterceptedWork work, string? name = null) => work.Subject is Chore { About: InterceptedWork limited } && kind is StoryEventKind.Happens
        ? About(StoryEventKind.Dropped, limited, "times out")
        : new(kind, work.Owed?.From.ToString() ?? (work.Store is { } store ? PartyOf(store) : null), name ?? NameOf(work.Subject))
        {
            Request = work.Subject is IAsyncEffect { Kind: PendingKind.Request or PendingKind.Defer } ? work.Serial + 1 : 0,
            Occurrence = work.Wait?.Occurrence,
        };

    private static string NameOf(object? subject) => subject switch
    {
        null => "restart",
        Chore or IDelay or DeadlineSub => Show.Work(subject),
        _ => Names.Of(subject),
    };

    private static StoryEvent Arrival(Eff effect, object? argument, StoryStep step) => effect is OutboxEffect { Request: TellRequest tell }
        ? new(StoryEventKind.Arrives, Show.Key($"{tell.Kind}", tell.Key), Names.Of(tell.Message)) { Value = tell.Message }
        : new(StoryEventKind.Arrives, step.Entries.Select(entry => entry.Subject).OfType<Occurrence>().Select(each => PartyOf(each.Store)).FirstOrDefault(""), Names.Of(effect))
        {
            Value = effect is SendEffect send ? send.Message : argument is Eff ? null : argument,
        };

    private static StoryEvent? EventOf(JournalEntry entry) => (entry.Kind, entry.Subject) switch
    {
        (JournalEntryKind.Step, Occurrence step) => new(StoryEventKind.Step, PartyOf(step.Store), step.Name) { Occurrence = step },
        (JournalEntryKind.Asks, InterceptedWork work) => About(StoryEventKind.Asks, work) with { Value = work.Subject },
        (JournalEntryKind.Cancels, Occurrence work) => new(StoryEventKind.Dropped, PartyOf(work.Store), $"cancels {work.Name}") { Occurrence = work },
        (JournalEntryKind.Loses, InterceptedWork work) when IsMissed(work) || work.Subject is IRequest => About(StoryEventKind.Dropped, work, $"loses {NameOf(work.Subject)}"),
        _ => null,
    };

    private static StoryEvent? EventOf(PlayedMove played, StoryStep step) => (played.Move.Kind, played.Target) switch
    {
        (MoveKind.Input, _) => played.Effect is null ? null : Arrival(played.Effect, played.Value, step),
        (MoveKind.Deliver, { Subject: Delivery message }) => Arrival(message.Effect, null, step) with { From = message.From?.ToString() },
        (MoveKind.Answer, { Refusal: null } work) => About(StoryEventKind.Answers, work) with { Value = played.Value },
        (MoveKind.Answer or MoveKind.Fail or MoveKind.Lose or MoveKind.Stray, { } work) => About(StoryEventKind.Fails, work) with { Value = work.Refusal ?? played.Value },
        (MoveKind.Serve, { } work) => About(StoryEventKind.Served, work),
        (MoveKind.Fire or MoveKind.Emit or MoveKind.End, { } work) => About(StoryEventKind.Happens, work),
        (MoveKind.Crash, _) => new(StoryEventKind.Crash, null, "The process crashes"),
        (MoveKind.Drop, _) => new(StoryEventKind.Happens, null, "A message is lost"),
        (MoveKind.Pass, _) => new(StoryEventKind.Happens, null, $"{Show.Time(TimeSpan.FromMilliseconds(played.Move.Draw))} pass"),
        _ => null,
    };
}
