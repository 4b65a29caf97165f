namespace Ferp.Testing;

/// <summary>Checks off the steps and faults of a test store against what the test expects.</summary>
internal sealed class StepAssertions<TState>(TestDriver driver)
{
    public bool Exhaustive { get; set; } = true;

    /// <summary>Sees to it that nothing is left over from before <paramref name="moment"/>. A relaxed store forgets steps, but not faults.</summary>
    public void Close(string moment)
    {
        var left = driver.Events.ToArray();
        ThrowIfFaulted(left);
        if (Exhaustive && left.Length > 0)
        {
            throw new TestStoreException(
                $"{moment} with {Show.Count(left.Length, "step")} not yet asserted:\n{Show.Lines(left.Select(Describe))}\n" +
                $"Assert each in order, starting with Receive(\"{((Occurrence)left[0]).Name}\", …), or set Exhaustive to false.");
        }

        Array.ForEach(left, _ => driver.Events.TryDequeue(out var _));
    }

    public static void ThrowIfFaulted(IEnumerable<object> events)
    {
        if (events.OfType<Fault>().FirstOrDefault() is { } fault)
        {
            throw Unhandled(fault);
        }
    }

    /// <summary>Checks the step that the test itself has just caused.</summary>
    public void ReceiveOwn(Eff action, Func<TState, TState>? expected)
    {
        // An action that threw took no step. Its fault is left for ReceiveFault, unless the test expected a new state.
        var applied = driver.Events.OfType<Occurrence>().Any(step => ReferenceEquals(step.Subject, action));
        if (applied || expected is not null)
        {
            Receive(Names.Of(action), step => ReferenceEquals(step.Subject, action), expected);
        }
    }

    public void Receive(object named, Func<Occurrence, bool> fits, Func<TState, TState>? expected)
    {
        var next = Next(news => news is Fault || Exhaustive || fits((Occurrence)news), out var skipped);
        if (next is Occurrence step && fits(step))
        {
            Compare(step, expected);
            return;
        }

        var wanted = $"Expected the step {(named is string ? $"'{named}'" : Show.Value(named))}";
        throw next switch
        {
            Fault fault => Unhandled(fault),
            Occurrence { Subject: SendEffect send } when named is not string && send.Message.GetType() == named.GetType() =>
                new TestStoreException($"{wanted}, but the message differs:\n{Difference.Explain(Difference.Between(named, send.Message))}\nCorrect the test's message, or mend the app."),
            Occurrence => new TestStoreException($"{wanted}, but the next is:\n  {Describe(next)}\nReceive that one first, or set Exhaustive to false to skip it."),
            _ => NotThere(wanted, skipped),
        };
    }

    public Fault ReceiveFault() => Next(news => news is Fault || Exhaustive, out var skipped) switch
    {
        Fault fault => fault,
        { } step => throw new TestStoreException($"Expected a fault, but the next step is:\n  {Describe(step)}\nReceive that one first, or set Exhaustive to false to skip it."),
        _ => throw NotThere("Expected a fault", skipped),
    };

    private static TestStoreException Unhandled(Fault fault) =>
        new($"{Show.Unhandled(fault)}.\n{Show.Remedy(fault)}, or expect it with ReceiveFault().", fault.Exception);

    private static string Describe(object step) => Show.Step((Occurrence)step);

    /// <summary>The places that a function sets, as far as one state can show them.</summary>
    private static List<Difference> Touched(Func<TState, TState> expected, TState state)
    {
        try
        {
            return [.. Difference.Between(expected(state), state)];
        }
        catch (Exception)
        {
            // It was written for the state before the step, and may not fit the one after: Map.Add throws on a key that is there.
            return [];
        }
    }

    private object? Next(Func<object, bool> stopsAt, out List<object> skipped)
    {
        driver.Await(_ => driver.Events.Any(stopsAt));
        for (skipped = []; driver.Events.TryDequeue(out var news); skipped.Add(news))
        {
            if (stopsAt(news))
            {
                return news;
            }
        }

        return null;
    }

    private TestStoreException NotThere(string wanted, List<object> skipped) => new(
        $"{wanted}, but {(skipped.Count == 0 ? "no step has been taken." : $"the only steps were:\n{Show.Lines(skipped.Select(Describe))}")}\n" +
        (driver.Look() is var all && all.Any(pending => pending.IsUnderWay)
            ? $"Real work gave nothing in {Show.Time(driver.Patience)}. Fake it, or raise TestStoreOptions.Patience.\n"
            : "Answer a request, Emit an event or Advance the clock first.\n") + WorkLookup.Describe(all));

    private void Compare(Occurrence step, Func<TState, TState>? expected)
    {
        var (before, after) = ((TState)step.Previous!, (TState)step.Value!);
        var differences = Difference.Between(expected is null ? before : expected(before), after);
        if (!Exhaustive)
        {
            // Setting a field to the value that it had shows only against the new state, and adding to one only against the old.
            var asserted = expected is null ? [] : Touched(expected, before).Concat(Touched(expected, after)).ToList();
            differences = differences.Where(difference => asserted.Exists(difference.Overlaps));
        }

        if (Difference.Explain(differences) is { Length: > 0 } explained)
        {
            throw new TestStoreException(expected is null
                ? $"'{step.Name}' changed the state, and the test did not say how:\n{explained}\nPass the change as the last argument: s => s with {{ … }}."
                : $"The state after '{step.Name}' is not what the test expected:\n{explained}\nCorrect the expected state, or mend the action.");
        }
    }
}
