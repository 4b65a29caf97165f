using LanguageExt;

namespace Ferp.Functional;

/// <summary>A cursor that waits for all the parts of an effect, and the first failure among them.</summary>
internal sealed class CompletionGroup(EffectCursor outer)
{
    private Outcome? failure;

    public EffectCursor Outer => outer;

    public bool TryFail(Outcome outcome)
    {
        var isFirst = failure is null;
        failure ??= outcome;
        return isFirst;
    }

    /// <summary>The outcome, which is the caller's to act on from here.</summary>
    public Outcome Take()
    {
        (var outcome, failure) = (failure ?? Outcome.Success(Unit.Default), null);
        return outcome;
    }

    /// <summary>The group has ended. A failure that nothing took happened before any cancellation, so it is still a fault.</summary>
    public void End(TurnLoop loop)
    {
        if (Take() is { Error: not null } untaken)
        {
            loop.Report(untaken, outer.Cause);
        }
    }
}
