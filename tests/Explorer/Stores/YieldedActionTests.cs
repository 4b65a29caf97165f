namespace Ferp.Tests.Exploring.Stores;

public class YieldedActionTests
{
    private static readonly App<Box> App = new(new Box());

    [Fact]
    public void The_test_store_receives_a_yielded_action_by_its_name() => App.Test(store =>
    {
        store.Dispatch(Box.Typed("tea"), s => s with { Query = "tea" });
        store.Answer(new Look("tea"), "tea");
        store.Receive(Box.Found("tea"), s => s with { Result = "tea" });
    });

    [Fact]
    public void The_explorer_tells_of_the_same_steps_with_and_without_Act()
    {
        var story = Story(Box.Typed);

        Assert.Equal(2, story.Length);
        Assert.Equal(Story(Box.TypedWithAct), story);

        static string[] Story(Func<string, Func<Box, (Box, Eff)>> typed) => System.Array.FindAll(App.Explore()
            .Dispatch(Gen.Elements("tea", "pot"), typed)
            .Answer((Look look) => look.Query)
            .WhenQuiet("the result is the query's", s => s.Result == s.Query)
            .Search(seed: 1).Failure!.ToString().Split('\n'), line => line.Contains("Found: ", StringComparison.Ordinal));
    }

    private sealed record Look(string Query) : Request<string>;

    private sealed record Box(string Query = "", string Result = "")
    {
        public static Func<Box, (Box, Eff)> Typed(string query) => s => (s with { Query = query }, new Look(query).Map(Found));

        public static Func<Box, (Box, Eff)> TypedWithAct(string query) => s => (s with { Query = query }, new Look(query).Map(found => Effects.Act(Found(found))));

        public static Func<Box, (Box, Eff)> Found(string result) => s => (s with { Result = result }, Effects.None);
    }
}
