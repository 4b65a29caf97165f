namespace Ferp.Testing;

/// <summary>Finds the errands that a test names, or says why they are not there.</summary>
internal static class Errands
{
    public static Errand Find(string call, object named, Errand[] candidates, Harness harness)
    {
        if (Array.Find(candidates, errand => !errand.IsReal && errand.Is(named)) is { } found)
        {
            return found;
        }

        var (value, all) = (Carriers.Open(named), harness.Look());
        var why = Array.Exists(candidates, errand => errand.Is(named)) ? "It is running for real. List its type in TestStoreOptions.Faked to play it yourself."
            : harness.Cancelled.LastOrDefault(errand => errand.Is(named)) is { } gone
                ? $"The store has {(gone.Source is null ? "cancelled" : "stopped")} it, so nothing from it would be heard."
            : Array.Find(candidates, errand => value is not string && errand.Value?.GetType() == value?.GetType()) is { } nearest
                ? $"The oldest of its type differs:\n{Difference.Explain(Difference.Between(value, nearest.Value))}"
            : Array.Exists(all, errand => errand.IsDelay) ? "If it starts after a timer, Advance the clock first."
            : "Check that the last step starts it.";
        throw new TestStoreException($"{call} found no such thing. {why}\n{Describe(all)}");
    }

    public static void ExpectJust(object[] expected, Errand[] actual, string state)
    {
        ArgumentNullException.ThrowIfNull(expected);
        var extra = actual.ToList();
        List<string> missing = [];

        // A name may fit several, so values choose first.
        foreach (var named in expected.OrderBy(named => named is string))
        {
            if (extra.Find(errand => errand.Is(named)) is not { } found || !extra.Remove(found))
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

    public static string Describe(Errand[] all) => all.Length == 0 ? "Nothing is in flight or running." : $"In flight or running:\n{Show.Lines(all)}";
}
