using Ferp.Functional.DI;
using Microsoft.AspNetCore.Http;

namespace Ferp.DevTools;

/// <summary>Answers the page's questions about stored keys. Nothing is kept between two of them.</summary>
internal static class KeyAnswers
{
    private const int PageLength = 50;
    private const int MaxStuck = 200;
    private const int MaxText = 2048;

    /// <summary>Writes an answer, and gives its status.</summary>
    public static async Task<int> WriteAsync(Stream output, IKeyBrowser? browser, Secrets recorded, IQueryCollection query, CancellationToken cancel)
    {
        using var json = ValueWriter.JsonTo(output);
        var writer = new KeysWriter(json, recorded);
        var (status, write) = await TryAskAsync(writer, browser, query, cancel).ConfigureAwait(false);
        json.WriteStartObject();
        json.WriteNumber("now", (browser?.Now ?? DateTimeOffset.UtcNow).ToUnixTimeMilliseconds());
        write();
        json.WriteEndObject();
        return status;
    }

    private static async Task<(int Status, Action Write)> TryAskAsync(KeysWriter writer, IKeyBrowser? browser, IQueryCollection query, CancellationToken cancel)
    {
        string Given(string name) => query[name].ToString();
        (int, Action) Refuse(int status, string why) => (status, () => writer.Problem(why));
        try
        {
            var (ask, kind) = (Given("ask"), browser?.Kinds.FirstOrDefault(each => each.Name == Given("kind")));
            return query.Any(part => part.Value.ToString().Length > MaxText) ? Refuse(StatusCodes.Status400BadRequest, $"A key, a tag or a search has at most {MaxText} characters.")
                : ask is "kinds" ? (StatusCodes.Status200OK, () => writer.Kinds(browser))
                : browser is null ? Refuse(StatusCodes.Status404NotFound, "This app has no durable stores.")
                : ask is "stuck" ? (StatusCodes.Status200OK, await StuckAsync(writer, browser, cancel).ConfigureAwait(false))
                : kind is null ? Refuse(StatusCodes.Status404NotFound, $"This app has no kind named '{Given("kind")}'.")
                : ask is "counts" ? (StatusCodes.Status200OK, writer.Counts(await browser.CountAsync(kind.Name).ConfigureAwait(false)))
                : ask is "phases" ? (StatusCodes.Status200OK, await PhasesAsync(writer, browser, kind).ConfigureAwait(false))
                : ask is "list" ? (StatusCodes.Status200OK, await ListAsync(writer, browser, kind, Given("tag"), Given("prefix"), Given("after")).ConfigureAwait(false))
                : ask is "key" ? (StatusCodes.Status200OK, await KeyAsync(writer, browser, kind, new(kind.Name, Given("key")), cancel).ConfigureAwait(false))
                : Refuse(StatusCodes.Status400BadRequest, "Ask for kinds, counts, phases, list, key or stuck.");
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            return Refuse(StatusCodes.Status503ServiceUnavailable, failure.Message);
        }
    }

    private static async Task<Action> PhasesAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind) =>
        writer.Phases(await KindMachines.CountAsync(browser, kind, await browser.CountAsync(kind.Name).ConfigureAwait(false), writer.Learn, writer.Secrets).ConfigureAwait(false));

    private static async Task<Action> ListAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind, string tag, string prefix, string after) =>
        writer.List(await browser.ListAsync(kind.Name, tag is "" ? null : tag, prefix, after, PageLength + 1).ConfigureAwait(false), PageLength);

    private static async Task<Action> KeyAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind, KeyAddress key, CancellationToken cancel) => writer.Key(
        kind,
        await browser.FindAsync(key).ConfigureAwait(false),
        [.. await browser.StuckInAsync(key, cancel).ConfigureAwait(false), .. await browser.OwedAsync(key).ConfigureAwait(false)],
        await Conversation.FollowAsync(browser, key).ConfigureAwait(false));

    private static async Task<Action> StuckAsync(KeysWriter writer, IKeyBrowser browser, CancellationToken cancel)
    {
        // An error may quote a sensitive member of the state that it was about.
        var stuck = await browser.StuckAsync(MaxStuck + 1, cancel).ConfigureAwait(false);
        var keys = stuck.Where(work => work.Key is not null).Select(work => work.Work.To ?? new(work.Store, work.Key!)).Distinct();
        foreach (var key in await Task.WhenAll(keys.Select(browser.FindAsync)).ConfigureAwait(false))
        {
            writer.Learn(key?.State.Value);
        }

        return writer.Stuck(stuck, MaxStuck);
    }
}
