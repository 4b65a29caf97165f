namespace Ferp.Testing;

/// <summary>Rough facts about a state, one for each field: this flag is set, that list is empty, the phase is that one.</summary>
internal static class StateFeatures
{
    private const int MaxFeatures = 64;
    private const int MaxDepth = 6;
    private const int MaxItems = 3;

    public static void Collect(object? value, List<ulong> features)
    {
        foreach (var state in value is KeyStates keys ? keys.Entries.Select(static key => key.State) : [value])
        {
            Walk(state, 0, MaxDepth, features);
        }
    }

    private static void Walk(object? value, ulong path, int depth, List<ulong> features)
    {
        if (value is null || TypeShape.OfValue(value) is not { Form: not (Form.Leaf or Form.Text or Form.Opaque or Form.Function) } shape)
        {
            features.Add(SeededRandom.Mix(path, value switch { int number => (ulong)Math.Sign(number), long number => (ulong)Math.Sign(number), _ => Fingerprint.Of(value, 1).Shape }));
            return;
        }

        var isRecord = shape.Form is Form.Record;
        var parts = isRecord ? shape.Fields.Select(field => field.GetValue(value)) : TypeShape.Items(value).Take(MaxItems);
        var count = 0UL;
        foreach (var part in parts.TakeWhile(_ => depth > 0 && features.Count < MaxFeatures))
        {
            count++;
            Walk(part, SeededRandom.Mix(path, isRecord ? shape.Tag + count : 0), depth - 1, features);
        }

        features.Add(SeededRandom.Mix(path, shape.Tag + (isRecord ? 0 : count)));
    }
}
