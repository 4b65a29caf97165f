namespace Ferp.Testing;

/// <summary>Finds the pending work that a test names, or says why it is not there.</summary>
internal static class WorkLookup
{
    public static PendingWork Find(string call, object named, PendingWork[] candidates, TestDriver driver)
    {
        if (Array.Find(candidates, pending => !pending.IsReal && pending.Is(named)) is { } found)
        {
            return found;
        }

        var (value, all) = (FSharpWrappers.Open((named as OutboxEffect)?.Request ?? named), driver.Look());
        var why = Array.Exists(candidates, pending => pending.Is(named)) ? "It is running for real. List its type in TestStoreOptions.Faked to play it yourself."
            : driver.Cancelled.LastOrDefault(pending => pending.Is(named)) is { } gone
                ? $"The store has {(gone.Source is null ? "cancelled" : "stopped")} it, so nothing from it would be heard."
            : named is OutboxEffect owed && Array.Exists(candidates, pending => pending.Is(owed.Request))
                ? "It is in flight as a plain request, which a crash would lose. Have the app give it to Effects.Outbox."
            : Array.Find(candidates, pending => value is not string && pending.Value?.GetType() == value?.GetType()) is { } nearest
                ? $"The oldest of its type differs:\n{Difference.Explain(Difference.Between(value, nearest.Value))}"
            : Array.Exists(all, pending => pending.IsDelay) ? "If it starts after a timer, Advance the clock first."
            : "Check that the last step starts it.";
        throw new TestStoreException($"{call} found no such thing. {why}\n{Describe(all)}");
    }

    public static void ExpectJust(object[] expected, PendingWork[] actual, string state)
    {
        ArgumentNullException.ThrowIfNull(expected);
        var extra = actual.ToList();
        List<string> missing = [];

        // A name may fit several, so values choose first.
        foreach (var named in expected.OrderBy(named => named is string))
        {
            if (extra.Find(pending => pending.Is(named)) is not { } found || !extra.Remove(found))
            {
                missing.Add(Show.Value(named));
            }
        }

        string[] parts =
        [
            .. missing.Count > 0 ? [$"Expected, but not {state}:\n{Show.Lines(missing)}"] : Array.Empty<string>(),
            .. extra.Count > 0 ? [$"Not expected, but {state}:\n{Show.Lines(extra)}"] : Array.Empty<string>(),
        ];
        if (parts.Length > 0)
        {
            throw new TestStoreException($"{string.Join('\n', parts)}\nList all that should be {state}, or mend the app.");
        }
    }

    public static string Describe(PendingWork[] all) => all.Length == 0 ? "Nothing is in flight or running." : $"In flight or running:\n{Show.Lines(all)}";
}
