namespace Ferp.Testing;

/// <summary>Answers to the library's own requests that are the same on every run.</summary>
internal static class BuiltInAnswers
{
    /// <summary>The id that a store gets when it has asked <paramref name="count"/> times.</summary>
    public static Guid Id(int count) => new((uint)SeededRandom.Mix((ulong)count, 1), 0, 0x4000, 0x80, 0, 0, 0, (byte)(count >> 24), (byte)(count >> 16), (byte)(count >> 8), (byte)count);

    public static int Random(RandomRequest range, ulong luck) => (int)(range.Min + (long)(luck % (ulong)Math.Max(1, (long)range.Max - range.Min)));

    /// <summary>The type of value that a request or a deferred effect ends with.</summary>
    public static Type ResultOf(Eff effect)
    {
        var type = effect.GetType();
        while (type is not null && !(type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Fx<>)))
        {
            type = type.BaseType;
        }

        return type?.GenericTypeArguments[0] ?? typeof(Eff);
    }

    /// <summary>Whether a type has only one value, as LanguageExt's <c>Unit</c> and F#'s have.</summary>
    public static bool IsUnit(Type type, out object? value)
    {
        value = type == typeof(LanguageExt.Unit) ? LanguageExt.Unit.Default : null;
        return value is not null || type == typeof(Microsoft.FSharp.Core.Unit);
    }

    /// <summary>Why a value cannot be what something yields, or null if it can.</summary>
    public static string? Misfit(string name, Type type, object? value) =>
        (value is null ? type != typeof(Eff) && (!type.IsValueType || Nullable.GetUnderlyingType(type) is not null) : type.IsInstanceOfType(value))
            ? null
            : $"'{name}' yields a value of type {Names.Of(type)}, but was given {Show.Value(value)}" +
                $"{(value is null ? "" : $", of type {Names.Of(value.GetType())}")}.{(type == typeof(Eff) ? " Give it the effect that the work would run." : "")}";
}
