namespace Ferp.Tests.Exploring.Worlds;

public class ActingWorldTests
{
    // The state is the trace: "?" asks the gateway, whose answer is "!".
    private static readonly Explorer<string> Trace =
        new App<string, string>("", (news, trace) => (trace + news, news == "?" ? new Charge().Map(_ => Effects.Send("!")) : Effects.None)).Explore();

    private static readonly Explorer<string> Hooked = Trace.Send("?", times: 1).OnServed((Charge _, World world) => world.Send("w"));
    private static readonly Explorer<string> Pair = Trace.MayHappen("two are sent", world => System.Array.ForEach(["a", "b"], world.Send), times: 1);

    [Fact]
    public void A_webhook_comes_before_the_answer_or_after_it() => Assert.Equal(["", "?!w", "?w!"], Ends(Hooked));

    [Fact]
    public void It_may_come_twice_or_never() => Assert.Equal(["", "?!", "?!w", "?!ww", "?w!", "?w!w", "?ww!"], Ends(Hooked.MayRepeat<string>().MayDrop<string>()).Where(trace => trace.Count('?') < 2));

    [Fact]
    public void Deliveries_pass_each_other_unless_they_are_kept_in_order()
    {
        Assert.Equal(["", "ab", "ba"], Ends(Pair));
        Assert.Equal(["", "ab"], Ends(Pair.InOrder<string>()));
        Assert.Equal(["", "ab", "ba"], Ends(Pair.InOrder<string>(by: news => news)));
    }

    [Fact]
    public void A_callers_message_may_be_doubled_too() => Assert.Equal(["", "a", "aa", "aaa"], Ends(Trace.Send("a", times: 1).MayRepeat<string>(times: 2)));

    [Fact]
    public void The_world_sends_again_until_it_hears_that_its_message_was_stored() =>
        Assert.Equal(["", "w", "ww"], Ends(Trace.MayHappen("a call", world => world.Send("w"), times: 1).MayCrash(times: 1)).Where(trace => trace.Length < 3));

    [Fact]
    public void Every_choice_of_the_worlds_is_tried_and_replayed()
    {
        var explorer = Trace.MayHappen("a call", world => world.Send(world.Choose(false, true) ? world.Choose("b", "c", "d") : "a"), times: 1);
        var failure = explorer.Always("never d", trace => trace != "d").Search(seed: 1).Failure!;

        Assert.Equal(["", "a", "b", "c", "d"], Ends(explorer));
        Assert.Equal(["The world: a call", "\"d\" from step 1 arrives"], failure.Steps);
        Assert.Equal($"{failure}", $"{failure.Replay().Failure}");
    }

    [Fact]
    public void Inputs_and_steps_of_the_world_may_depend_on_the_world() => Assert.Equal(
        ["", "x", "xy", "y", "yx"],
        Ends(Trace.MayHappen("x is issued", world => world.Fake<List<string>>().Add("x"), times: 1)
            .MayHappen("y is issued", world => world.Fake<List<string>>().Add("y"), when: world => world.Fake<List<string>>().Count == 1)
            .SendAny((trace, world) => world.Fake<List<string>>().Where(code => !trace.Contains(code, StringComparison.Ordinal)))));

    [Fact]
    public void Misuse_is_named()
    {
        var failure = Trace.Always("chosen", (_, world) => world.Choose(true, false)).Search(seed: 1).Failure!;

        Assert.Equal(FailureKind.Setup, failure.Kind);
        Assert.Contains("A property or a guard may only read the world.", $"{failure}");
        Assert.Equal(FailureKind.Setup, Trace.Send("?").OnServed((Charge _, World _) => throw new FormatException()).Search(seed: 1).Failure!.Kind);
        Assert.Equal(["No Int32 was ever on its way, to be repeated, dropped or kept in order."], Pair.MayDrop<int>().Check(20, seed: 1).Warnings);
        Assert.Throws<InvalidOperationException>(Trace.Fair);
    }

    private static SortedSet<string> Ends(Explorer<string> explorer)
    {
        SortedSet<string> ends = new(StringComparer.Ordinal);
        Assert.Empty(explorer.WhenQuiet("noted", trace => ends.Add(trace) || true).CheckAll(20).LeftOut);
        return ends;
    }

    private sealed record Charge : Request<Unit>;
}
