using System.Runtime.CompilerServices;

namespace Ferp.Persistence;

internal static class Pages
{
    /// <summary>Every row of a list, by asking for the page after the last row, or for the first with null.</summary>
    public static async IAsyncEnumerable<T> Of<T>(Func<T?, ValueTask<List<T>>> after, [EnumeratorCancellation] CancellationToken cancel)
        where T : class
    {
        for (List<T>? page = null; page is null or { Count: IKeyReader.PageLength };)
        {
            cancel.ThrowIfCancellationRequested();
            page = await after(page?[^1]).ConfigureAwait(false);
            foreach (var row in page)
            {
                yield return row;
            }
        }
    }
}
