namespace Ferp.Testing;

/// <summary>Applies an action on the side, just before the store does, to learn whether it is pure.</summary>
internal sealed class PurityCheck
{
    /// <summary>How many parts of a state are looked at for changes.</summary>
    public const int Reach = 100_000;

    private const string Mend =
        "An action must depend on its state and its arguments alone. Ask for the time, an id or a random number with " +
        "Effects.Now, Effects.NewId or Effects.Random, and for anything else with a request.";

    private readonly TriedStep first;

    public PurityCheck(SimulatedHost host, Occurrence step, int repeats)
    {
        var (action, state) = ((ActionEffect)step.Subject, step.Store.Loop.Steps.BoxedState);
        var before = Fingerprint.Of(state, Reach);
        var printed = repeats > 1 ? Show.Value(state) : null;
        first = host.Try(step.Store.Loop, action, step.Place);
        if (Fingerprint.Of(state, Reach) != before)
        {
            Verdict = Mutation(step.Name, $"The action '{step.Name}' changed the state that it was given", printed);
        }

        for (var i = 1; i < repeats && Verdict is null; i++)
        {
            Verdict = Compare(step.Name, host.Try(step.Store.Loop, action, step.Place));
        }
    }

    public Verdict? Verdict { get; }

    public static Verdict Mutation(string name, string headline, string? before) => new(
        FailureKind.Impurity,
        name,
        headline,
        $"{(before is null ? "" : $"It was given {before}\n")}Return a changed copy instead: use 'with', and immutable collections such as Seq and Map.");

    /// <summary>Compares with what the store itself got.</summary>
    public Verdict? Compare(Occurrence step) => Compare(step.Name, new(step.Value, step.Effect!, Failure: step.Error?.ToException()));

    private Verdict? Compare(string name, TriedStep second)
    {
        var difference = (first.Failure, second.Failure) switch
        {
            (null, null) => Difference.Between(first.State, second.State).FirstOrDefault()?.Print("first ", ", then ")
                ?? InEffects(first.Effect, second.Effect),
            (not null, not null) => null,
            _ => "It threw only once.",
        };
        return difference is null ? null : new(FailureKind.Impurity, name, $"The action '{name}' is impure: two runs on one state differ", $"{difference}\n{Mend}");
    }

    private static string? InEffects(Eff first, Eff second) =>
        Difference.Between(first, second).FirstOrDefault() is { } difference
            ? $"In its effect, {(difference with { Path = difference.Path.Split('.')[^1] }).Print("first ", ", then ")}"
            : null;
}
