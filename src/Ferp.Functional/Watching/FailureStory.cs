namespace Ferp.Functional.Watching;

/// <summary>A failure that the explorer has replayed, as it tells it to the watchers of that replay.</summary>
/// <param name="Headline">What went wrong, such as which rule does not hold.</param>
/// <param name="Token">What replays it.</param>
/// <param name="Text">All of it, as a test prints it.</param>
/// <param name="Steps">Its steps, from the start, which is number 0.</param>
/// <param name="Told">The number of the step that it fails at. Any later ones are what the app did when it was left alone.</param>
/// <param name="Culprit">The step after which the rule could no longer come to hold, if there is one.</param>
internal sealed record FailureStory(string Headline, string Token, string Text, IReadOnlyList<StoryLine> Steps, int Told, int? Culprit);

internal sealed record StoryLine(string Headline, IReadOnlyList<string> Details, IReadOnlyList<StoryEvent> Events);

internal enum StoryEventKind
{
    /// <summary>A message or an action reaches a store.</summary>
    Arrives,
    Step,
    Asks,

    /// <summary>A request takes effect, and its store hears nothing yet.</summary>
    Served,
    Answers,
    Fails,

    /// <summary>A store gives up on its work, or a crash loses that.</summary>
    Dropped,

    /// <summary>A timer fires, a source has news, or time passes.</summary>
    Happens,
    Crash,
}

/// <summary>One row of a story's diagram.</summary>
/// <param name="Kind">What sort of thing it is.</param>
/// <param name="Party">The key that it is about, as the story names it. It is empty for a single store, and null for none.</param>
/// <param name="Name">What it is called.</param>
internal sealed record StoryEvent(StoryEventKind Kind, string? Party, string Name)
{
    /// <summary>The message, the request or the answer.</summary>
    public object? Value { get; init; }

    /// <summary>The key that told the message.</summary>
    public string? From { get; init; }

    /// <summary>The same for all the events of one request, and otherwise 0.</summary>
    public int Request { get; init; }

    /// <summary>The step, or the work, as its store's watchers saw it.</summary>
    public Occurrence? Occurrence { get; init; }
}
