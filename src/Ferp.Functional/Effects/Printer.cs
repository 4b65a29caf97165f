namespace Ferp.Functional;

/// <summary>Prints an effect on one line, leaving out what lies past a readable size.</summary>
internal sealed class Printer
{
    private int budget = 100;

    public string Print(Eff effect) =>
        --budget < 0 ? "…"
        : effect is { GivenName: { } name } and not (ActionEffect or IPrintsOwnName) ? $"{name}: {effect.Print(this)}"
        : effect.Print(this);

    public string Print(IReadOnlyList<Eff> effects)
    {
        var printed = effects.TakeWhile(_ => budget > 0).Select(Print).ToList();
        return string.Join(", ", printed.Count < effects.Count ? printed.Append("…") : printed);
    }
}

/// <summary>An effect that holds only a function, so that its name is all there is to print.</summary>
internal interface IPrintsOwnName;
