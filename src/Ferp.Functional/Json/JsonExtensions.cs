using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Ferp.Functional.Json;

namespace Ferp.Functional;

/// <summary>Teaches System.Text.Json the types of LanguageExt.</summary>
public static class JsonExtensions
{
    /// <summary>
    /// Adds converters for LanguageExt's collections, <c>Option</c>, <c>Either</c>, <c>Fin</c>, <c>Validation</c>,
    /// <c>Error</c> and <c>Unit</c>. Its other types are refused, unless an earlier converter takes them.
    /// A second call changes nothing.
    /// </summary>
    /// <returns><paramref name="options"/>.</returns>
    [RequiresDynamicCode(LanguageExtConverters.Reflects)]
    [RequiresUnreferencedCode(LanguageExtConverters.Reflects)]
    public static JsonSerializerOptions AddLanguageExt(this JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (!options.Converters.Any(converter => converter is LanguageExtConverters))
            options.Converters.Add(new LanguageExtConverters());
        return options;
    }
}
