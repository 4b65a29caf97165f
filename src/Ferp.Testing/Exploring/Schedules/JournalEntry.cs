namespace Ferp.Testing;

internal enum JournalEntryKind
{
    Step,
    Asks,
    Tells,
    Cancels,
    Starts,
    Stops,
    Queued,

    /// <summary>A crash ends it.</summary>
    Loses,

    /// <summary>A message sets out for the app.</summary>
    Posts,

    /// <summary>A line for the story, as it stands.</summary>
    Note,
}

/// <summary>Something that happened in answer to a move. Move zero is the app's first step.</summary>
internal readonly record struct JournalEntry(int Move, JournalEntryKind Kind, object Subject);
