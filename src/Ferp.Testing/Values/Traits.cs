namespace Ferp.Testing;

/// <summary>Rough facts about a state, one for each field: this flag is set, that list is empty, the phase is that one.</summary>
internal static class Traits
{
    private const int MaxTraits = 64;
    private const int MaxDepth = 6;
    private const int MaxItems = 3;

    public static void Collect(object? value, List<ulong> traits) => Walk(value, 0, MaxDepth, traits);

    private static void Walk(object? value, ulong path, int depth, List<ulong> traits)
    {
        if (value is null || Anatomy.Of(value) is not { Form: not (Form.Leaf or Form.Text or Form.Opaque or Form.Function) } anatomy)
        {
            traits.Add(Dice.Mix(path, value switch { int number => (ulong)Math.Sign(number), long number => (ulong)Math.Sign(number), _ => Fingerprint.Of(value, 1).Shape }));
            return;
        }

        var isRecord = anatomy.Form is Form.Record;
        var parts = isRecord ? anatomy.Fields.Select(field => field.GetValue(value)) : Anatomy.Items(value).Cast<object?>().Take(MaxItems);
        var count = 0UL;
        foreach (var part in parts.TakeWhile(_ => depth > 0 && traits.Count < MaxTraits))
        {
            count++;
            Walk(part, Dice.Mix(path, isRecord ? anatomy.Tag + count : 0), depth - 1, traits);
        }

        traits.Add(Dice.Mix(path, anatomy.Tag + (isRecord ? 0 : count)));
    }
}
