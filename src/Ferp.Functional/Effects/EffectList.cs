namespace Ferp.Functional;

/// <summary>A private copy of some effects, compared by value.</summary>
internal readonly record struct EffectList
{
    public EffectList(IEnumerable<Eff> effects)
    {
        ArgumentNullException.ThrowIfNull(effects);
        Items = [.. effects];
        for (var i = 0; i < Items.Length; i++)
        {
            if (Items[i] is null)
            {
                throw new ArgumentException($"The effect at index {i} is null. Use Effects.None for no effect.", nameof(effects));
            }
        }
    }

    public Eff[] Items { get; }

    public bool Equals(EffectList other) => Items.SequenceEqual(other.Items);

    public override int GetHashCode() => Items.Aggregate(0, HashCode.Combine);
}
