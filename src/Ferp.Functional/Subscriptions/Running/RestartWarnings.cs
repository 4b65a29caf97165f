namespace Ferp.Functional;

/// <summary>Warns, once for each source, of a subscription that restarts on step after step, or that was probably meant to restart and has not.</summary>
internal sealed class RestartWarnings(TurnLoop loop)
{
    private const int Steps = 10;

    private readonly HashSet<object> warned = [];

    public void Notice(List<Subscription> stopping, List<Subscription> starting, long step)
    {
        var shortLived = stopping.Where(old => old.Step == step - 1).DistinctBy(old => old.Sub.Origin).ToDictionary(old => old.Sub.Origin);
        foreach (var source in shortLived.Count > 0 ? starting : [])
        {
            if (shortLived.TryGetValue(source.Sub.Origin, out var old) && (source.Restarts = old.Restarts + 1) >= Steps && warned.Add(source.Sub.Origin))
            {
                loop.Warn($"The subscription '{Names.Of(source.Sub)}' has restarted on {Steps} steps in a row, because {Why(old, source)}");
            }
        }
    }

    /// <summary>A group's timer has changed the group's slice. If it is still listed, the new slice was probably meant to have its own.</summary>
    public void NoticeSpentTimer(Subscription raiser, GroupSub group, List<Subscription> stopping)
    {
        if (raiser.Sub is TimerSub { Repeats: false, Key: null } && !stopping.Contains(raiser) && warned.Add(group.Origin))
        {
            loop.Warn($"The After in '{Names.Of(group)}' has fired, and is still listed for a new slice, where it will not fire again. " +
                "If each slice needs a timer of its own, give the timer or the group a key with WithKey.");
        }
    }

    private static string Why(Subscription old, Subscription fresh)
    {
        var (a, b) = (old.Sub, fresh.Sub);
        return !Equals(old.Place, fresh.Place) ? "it belongs to a different child each time. Keep the Child in a static field, and its key steady."
            : !Equals(a.Traits.Key, b.Traits.Key) ? Differs("key", a.Traits.Key, b.Traits.Key)
            : !Equals(a.Argument, b.Argument) ? Differs("argument", a.Argument, b.Argument)
            : a.Equals(b) ? "the group that lists it has a different key each time. Keep that key steady."
            : "its source is a lambda that captures variables, and so is new each time. Use a static function, and pass what varies as the argument.";
    }

    private static string Differs(string what, object? a, object? b) =>
        b is not null && a?.ToString() == b.ToString()
            ? $"its {what}, of type {Names.Of(b.GetType())}, is a new object each time and has no value equality. " +
                "Use a record of values or a LanguageExt collection, or keep one instance."
            : $"its {what} changes on every step. Pass only what should restart it.";
}
