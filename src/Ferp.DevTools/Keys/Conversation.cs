using Ferp.Functional.DI;

namespace Ferp.DevTools;

/// <summary>One key's past turns, and the turns of other keys that they led to.</summary>
/// <param name="Turns">Each key's turns, in order. The first key's come first.</param>
/// <param name="IsCut">Whether a limit left some out.</param>
internal sealed record Conversation(List<(KeyAddress Key, BrowsedTurn Turn, TurnValues Values)> Turns, bool IsCut)
{
    private const int MaxKeys = 8;
    private const int MaxTurns = 100;

    /// <summary>A key further on hears from many, so only the trace can say which of its turns follow from the first key's.</summary>
    public static async Task<Conversation> FollowAsync(IKeyBrowser browser, KeyAddress first)
    {
        List<(KeyAddress Key, BrowsedTurn Turn, TurnValues Values)> turns = [];
        List<KeyAddress> keys = [first];
        var isCut = false;
        for (var i = 0; i < Math.Min(keys.Count, MaxKeys); i++)
        {
            var traces = turns.Where(each => each.Key == first).Select(each => each.Turn.Trace).OfType<string>().ToHashSet();
            var own = (await browser.HistoryAsync(keys[i]).ConfigureAwait(false))
                .FindAll(turn => i == 0 || turn.From == first || (turn is { From: { } from, Trace: { } trace } && keys.Contains(from) && traces.Contains(trace)));
            isCut |= own.Count > MaxTurns;
            turns.AddRange(own.TakeLast(MaxTurns).Select(turn => (keys[i], turn, turn.Read())));
            keys = [.. keys.Union(turns.SelectMany(each => each.Values.Sent).Select(sent => sent.To).OfType<KeyAddress>())];
        }

        return new(turns, isCut || keys.Count > MaxKeys);
    }
}
