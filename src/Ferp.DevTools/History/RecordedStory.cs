using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>An explorer's failure as it is kept, with nothing of the app's in it but text. docs/recording-format.md describes each member.</summary>
internal sealed record RecordedStory(FailureStory Told, List<(StoryLine Line, List<RecordedEvent> Events)> Steps, int Omitted)
{
    private const int MaxSteps = 500;
    private const int MaxEvents = 30;

    /// <param name="story">The story.</param>
    /// <param name="values">Reads its messages, requests and answers, and so learns their secrets.</param>
    /// <param name="idOf">The id that a store is recorded under, or 0.</param>
    public static RecordedStory Of(FailureStory story, NodeBuilder values, Func<WatchedStore, long> idOf)
    {
        var secretRequests = story.Steps.SelectMany(line => line.Events)
            .Where(each => each is { Kind: StoryEventKind.Asks, Value: { } request } && Members.IsMarked(((request as IValueCarrier)?.Carried ?? request).GetType()))
            .Select(each => each.Request).ToHashSet();
        return new(story with { Steps = [] }, [.. story.Steps.TakeLast(MaxSteps).Select(line => (line with { Events = [] }, line.Events.Take(MaxEvents).Select(Keep).ToList()))], Math.Max(0, story.Steps.Count - MaxSteps));

        RecordedEvent Keep(StoryEvent each) => new(
            each with { Value = null, Occurrence = null },
            each.Value is null ? null : values.Read(each.Value, sensitive: each.Kind is StoryEventKind.Answers && secretRequests.Contains(each.Request)),
            each.Occurrence is { Store: var store } ? idOf(store) : 0,
            each.Occurrence?.Id ?? 0);
    }
}

internal sealed record RecordedEvent(StoryEvent Event, Node? Value, long Store, long Entry);
