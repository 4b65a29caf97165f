namespace Ferp.Functional;

/// <summary>A machine with subscriptions of its own, which run only if the app lists them.</summary>
internal interface IHasSubscriptions
{
    /// <summary>Warns of each machine that has moved, and whose subscriptions the app cannot ever list.</summary>
    static void WarnOfUnlisted(TurnLoop loop, Transition[] moves, object? cause)
    {
        // A rehearsal has no subscriptions of its own to go by.
        foreach (var move in loop.Script is { IsRecording: true } ? [] : moves)
        {
            if ((move.Machine as IHasSubscriptions)?.UnlistedWarning(move, appSubscribes: loop.Subscriptions is not null) is { } warning)
            {
                loop.WarnOnce(warning, cause);
            }
        }
    }

    /// <summary>What to say if a move has met a phase whose subscriptions are sure never to be listed, or else null.</summary>
    string? UnlistedWarning(Transition move, bool appSubscribes);
}
