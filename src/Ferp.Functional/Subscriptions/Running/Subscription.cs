using LanguageExt;

namespace Ferp.Functional;

/// <summary>An entry in a store's list, from the step that lists it to the step that does not.</summary>
internal sealed class Subscription(Sub sub, ChildPath? place, Subscription? group)
{
    /// <summary>The newest description, whose handlers are the ones used.</summary>
    public Sub Sub { get; set; } = sub;

    /// <summary>The child that it belongs to.</summary>
    public ChildPath? Place => place;

    /// <summary>The group that lists it.</summary>
    public Subscription? Group => group;

    /// <summary>A group's members.</summary>
    public SubscriptionGroup? Members { get; set; }

    /// <summary>A source's current run.</summary>
    public SourceRun? Run { get; set; }

    /// <summary>What is left of its schedule for retries.</summary>
    public IEnumerator<Duration>? Retries { get; set; }

    /// <summary>How many of its runs have failed.</summary>
    public int Failures { get; set; }

    /// <summary>The number of the step that started it, or that first listed a group.</summary>
    public long Step { get; set; }

    /// <summary>How many steps in a row have restarted its source.</summary>
    public int Restarts { get; set; }

    public bool LooksLike(Subscription other) => LookAlikes.Comparer.Equals(this, other);

    /// <summary>Whether it is a source, or a group with that source somewhere in it.</summary>
    public bool Holds(Subscription? source) => source is not null && (source == this || Holds(source.Group));

    public bool HasSpentTimer()
    {
        List<Subscription> sources = [];
        Collect(sources);
        return sources.Exists(source => source is { Sub: TimerSub { Repeats: false }, Run.HasFired: true });
    }

    /// <summary>Carries on with the run of an equal entry, which is left with none.</summary>
    public void TakeOver(Subscription old)
    {
        (Run, Retries, Step, Restarts) = (old.Run, old.Retries, old.Step, old.Restarts);
        Run!.Subscription = this;
        old.Run = null;
    }

    /// <summary>Adds this source, or every source in this group, to a list.</summary>
    public void Collect(List<Subscription> sources)
    {
        if (Sub is GroupSub)
        {
            Members?.Collect(sources);
        }
        else
        {
            sources.Add(this);
        }
    }
}
