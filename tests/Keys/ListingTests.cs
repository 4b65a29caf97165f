namespace Ferp.Tests.Keys;

public sealed class ListingTests
{
    public static readonly TheoryData<string> AwkwardTexts = ["a", "'; DROP TABLE keys; --", "nul\0inside", "\0", "%_", " ", "e\u0301", "🙂", "1e3", $"{new string('é', 200)}\0{new string('x', 55)}"];

    [Theory]
    [MemberData(nameof(AwkwardTexts))]
    public async Task Any_text_is_a_key_a_tag_and_an_id_of_its_own(string text)
    {
        await using var bank = await Bank.OpenAsync();
        string[] texts = [.. new[] { text, text.ToUpperInvariant(), text.Normalize(), $"{text.Split('\0')[0]}\0!", "1000" }.Distinct()];
        foreach (var each in texts)
        {
            await bank[each].SendAsync(Tagging(each));
            await bank["ids"].SendAsync(new Forward(each, 1), id: each);
        }

        await bank.DrainAsync();
        await bank.RestartAsync();

        Assert.Equal(texts.Length, (await bank["ids"].SendAsync(new Count(), id: text)).Counted);
        Assert.Equal((text, text, 1), Assert.Single(await bank.Host.Stores.ListAsync(Account.Kind, text).ToListAsync()) is var (key, s) ? (key, s.Key, s.Numbers.Count) : default);
    }

    [Fact]
    public async Task A_kind_is_listed_and_counted_in_pages_and_by_tag_with_no_key_woken()
    {
        await using var bank = await Bank.OpenAsync();
        var keys = Enumerable.Range(0, 600).Select(number => $"{number:000}").ToList();
        await Task.WhenAll(keys.Select((key, index) => bank[key].SendAsync(Tagging("all", index % 2 == 0 ? "even" : "odd", "all")).AsTask()));
        await bank["000"].SendAsync(Tagging(""));
        await bank.RestartAsync();
        var stores = bank.Host.Stores;

        Assert.Equal(keys, await stores.ListAsync(Account.Kind).Select(each => each.Key).ToListAsync());
        Assert.Equal(keys.Where((_, index) => index % 2 == 1), await stores.ListAsync(Account.Kind, "odd").Select(each => each.Key).ToListAsync());
        Assert.Equal(["102", "104"], await stores.ListAsync(Account.Kind, "even", after: "100").Take(2).Select(each => each.Key).ToListAsync());
        Assert.Equal((600, 599, 299, 1), (await stores.CountAsync(Account.Kind), await stores.CountAsync(Account.Kind, "all"), await stores.CountAsync(Account.Kind, "even"), await stores.CountAsync(Account.Kind, "")));
        Assert.Equal(0, bank.Host.ActiveKeys);
    }

    [Fact]
    public async Task Texts_work_at_their_limits_and_are_refused_past_them()
    {
        await using var bank = await Bank.OpenAsync();
        var most = Enumerable.Range(0, 64).Select(number => $"{number}".PadRight(256, '字')).ToArray();

        await bank[new('字', 512)].SendAsync(Tagging(most), new('字', 256));

        Assert.Equal(1, await bank.Host.Stores.CountAsync(Account.Kind, most[63]));
        Assert.Contains("1 to 512", Assert.Throws<ArgumentException>(() => bank[new('k', 513)]).Message);
        Assert.Contains("1 to 512", Assert.Throws<ArgumentException>(() => Account.Kind.Tell("", new Count())).Message);
        Assert.Contains("surrogate", Assert.Throws<ArgumentException>(() => bank["a\ud800"]).Message);
        Assert.Contains("1 to 256", (await Assert.ThrowsAsync<ArgumentException>(() => bank["a"].SendAsync(new Count(), new('i', 257)).AsTask())).Message);
        Assert.Contains("at most 64 tags", (await Assert.ThrowsAsync<UnstorableException>(() => bank["a"].SendAsync(Tagging([.. most, "more"])).AsTask())).Message);
        Assert.Contains("0 to 256", (await Assert.ThrowsAsync<UnstorableException>(() => bank["a"].SendAsync(Tagging(new string('t', 257))).AsTask())).Message);
    }

    [Fact]
    public async Task History_keeps_the_last_turns_that_changed_something_until_they_are_too_old()
    {
        await using var bank = await Bank.OpenAsync();
        var began = bank.Host.Time.GetUtcNow();
        await Task.WhenAll(Enumerable.Range(1, 4).Select(number => bank["a"].SendAsync(new Log(number)).AsTask()).ToList());
        await bank["a"].SendAsync(new Log());
        await bank["a"].SendAsync(new Arm("soon", TimeSpan.FromDays(1)));
        await bank["b"].SendAsync(new Forward("a", 5));
        await bank.Host.DrainedAsync();
        bank.Host.Time.Advance(TimeSpan.FromDays(7));
        await bank["a"].UntilAsync(s => !s.Fired.IsEmpty);
        await bank.RestartAsync();

        var turns = await bank["a"].HistoryAsync();

        Assert.Equal(
            [("Log", new Log(3), null, 3), ("Log", new Log(4), null, 4), ("Arm", new Arm("soon", TimeSpan.FromDays(1)), null, 4), ("Log", new Log(5), "account 'b'", 5), ("Fire", null, "deadline 'soon'", 5)],
            turns.Select(turn => (turn.Name, turn.Message, turn.From, turn.State.Numbers.Count)));
        Assert.Equal((began, began.AddDays(7)), (turns[0].At, turns[4].At));
        bank.Host.Time.Advance(TimeSpan.FromDays(23));
        Assert.Equal("Fire", Assert.Single(await bank["a"].HistoryAsync()).Name);
        await bank.Host.UntilAsync(() => bank.Host.Sql("SELECT count(*) FROM history") is 1L);
    }

    private static Do Tagging(params string[] tags) => new(s => (s with { Tags = tags.ToSeq() }, Effects.None));
}
