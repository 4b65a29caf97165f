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
                : ask is "counts" ? (StatusCodes.Status200OK, await CountsAsync(writer, browser, kind).ConfigureAwait(false))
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

    /// <summary>A tag may be made of a sensitive member, which one of its keys will show.</summary>
    private static async Task<Action> CountsAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind)
    {
        var counts = await browser.CountAsync(kind.Name).ConfigureAwait(false);
        foreach (var (tag, _) in counts.Tags)
        {
            (await browser.ListAsync(kind.Name, tag, "", "", 1).ConfigureAwait(false)).ForEach(key => writer.Learn(key.State.Value));
        }

        return writer.Counts(counts);
    }

    private static async Task<Action> PhasesAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind) =>
        writer.Phases(await KindMachines.CountAsync(browser, kind, await browser.CountAsync(kind.Name).ConfigureAwait(false), writer.Learn, writer.Secrets).ConfigureAwait(false));

    private static async Task<Action> ListAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind, string tag, string prefix, string after) =>
        writer.List(await browser.ListAsync(kind.Name, tag is "" ? null : tag, prefix, after, PageLength + 1).ConfigureAwait(false), PageLength);

    private static async Task<Action> KeyAsync(KeysWriter writer, IKeyBrowser browser, BrowsedKind kind, KeyAddress key, CancellationToken cancel)
    {
        var stored = await browser.FindAsync(key).ConfigureAwait(false);
        List<OwedWork> owed = [.. await browser.StuckInAsync(key, cancel).ConfigureAwait(false), .. await browser.OwedAsync(key).ConfigureAwait(false)];
        var past = await Conversation.FollowAsync(browser, key).ConfigureAwait(false);
        await LearnAsync(writer, browser, owed.SelectMany(PartiesTo).Concat(past.Turns.Select(each => each.Turn.From)).Where(other => other != key)).ConfigureAwait(false);
        return writer.Key(kind, stored, owed, past);
    }

    private static async Task<Action> StuckAsync(KeysWriter writer, IKeyBrowser browser, CancellationToken cancel)
    {
        var stuck = await browser.StuckAsync(MaxStuck + 1, cancel).ConfigureAwait(false);
        await LearnAsync(writer, browser, stuck.SelectMany(PartiesTo)).ConfigureAwait(false);
        return writer.Stuck(stuck, MaxStuck);
    }

    private static KeyAddress?[] PartiesTo(OwedWork work) => [work.Key is null ? null : new(work.Store, work.Key), work.Work.To];

    /// <summary>A message may carry a copy of its sender's secret, and its error may quote the receiver's.</summary>
    private static async Task LearnAsync(KeysWriter writer, IKeyBrowser browser, IEnumerable<KeyAddress?> keys)
    {
        foreach (var key in keys.OfType<KeyAddress>().Distinct())
        {
            writer.Learn((await browser.FindAsync(key).ConfigureAwait(false))?.State.Value);
        }
    }
}
