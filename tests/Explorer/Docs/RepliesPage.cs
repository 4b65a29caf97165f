namespace Ferp.Tests.Exploring.Docs;

public class RepliesPage
{
    record Take(int Seats) : IRepliesWith<bool>;

    record Hall(int Free)
    {
        public static readonly App<Hall, Take> App = new(new Hall(3), (take, s) =>
            take.Seats <= s.Free ? (new Hall(s.Free - take.Seats), Effects.Reply(true)) : (s, Effects.Reply(false)));
    }

    [Fact]
    public async Task A_message_declares_its_reply()
    {
        await using var store = Hall.App.Start();
        bool first = await store.AskAsync(new Take(2));    // true
        bool second = await store.AskAsync(new Take(2));   // false

        Assert.Equal((true, false), (first, second));
    }

    [Fact]
    public async Task A_reply_may_follow_a_request()
    {
        await using var store = new App<SearchBox>(new SearchBox()).Start(new() { Runners = EffectRunners.Default.With<Find, string>((find, _) => new($"all about {find.Query}")) });

        string results = await store.AskAsync<string>(s => (s, new Find("tea").Match(Effects.Reply, _ => Effects.Reply("nothing"))));

        Assert.Equal("all about tea", results);
    }

    [Fact]
    public void The_test_store_asserts_replies()
    {
        Hall.App.Test(store =>
        {
            store.Ask(new Take(2), s => s with { Free = 1 });
            store.ExpectReply(true);
            store.Ask(new Take(2));
            store.ExpectReply(false);
        });
    }
}
