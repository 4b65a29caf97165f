namespace Ferp.Functional;

/// <summary>Names and inspects effects.</summary>
public static class EffectExtensions
{
    /// <summary>The same effect under a name, which faults, spans and tests show in place of its own.</summary>
    public static TEffect Named<TEffect>(this TEffect effect, string name)
        where TEffect : Eff
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return (TEffect)(Effects.Required<Eff>(effect) with { GivenName = name });
    }

    /// <summary>The requests that an effect starts with, in order, found without running anything.</summary>
    public static IReadOnlyList<Eff> Requests(this Eff effect) =>
        [.. Effects.Required(effect).Unfold().Where(part => part is IAsyncEffect { Kind: PendingKind.Request })];

    /// <summary>An effect and all that it starts with, depth first.</summary>
    internal static IEnumerable<Eff> Unfold(this Eff effect)
    {
        var pending = new Stack<Eff>([effect]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            var parts = next.StartsWith;
            for (var i = parts.Count - 1; i >= 0; i--)
            {
                pending.Push(parts[i]);
            }
        }
    }
}
