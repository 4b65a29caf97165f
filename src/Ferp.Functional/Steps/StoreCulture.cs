using System.Globalization;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>
/// The culture that a store was made in. Code that reads its state always runs in this one, whoever called: LanguageExt
/// orders a map's string keys by the current culture, and would not find them in another.
/// </summary>
internal readonly struct StoreCulture()
{
    private readonly CultureInfo formats = CultureInfo.CurrentCulture;
    private readonly CultureInfo texts = CultureInfo.CurrentUICulture;

    public bool IsCurrent
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ReferenceEquals(CultureInfo.CurrentCulture, formats) && ReferenceEquals(CultureInfo.CurrentUICulture, texts);
    }

    /// <summary>Makes it the current culture, and gives the way back if that was a change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Change? Enter() => IsCurrent ? null : new(this);

    private void Set() => (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture) = (formats, texts);

    internal sealed class Change : IDisposable
    {
        private readonly StoreCulture before = new();

        public Change(StoreCulture to) => to.Set();

        public void Dispose() => before.Set();
    }
}
