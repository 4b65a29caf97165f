namespace Ferp.Tests.Exploring.Worlds;

/// <summary>What a host of keys does or refuses with no crash at all.</summary>
public class HostRuleTests
{
    private static readonly Kind<int, int> Plain = new("plain");
    private static readonly Kind<int, int> Resetting = new("resetting", options => options.Resume = n => (-1, Effects.None));

    [Fact]
    public void A_key_at_rest_may_leave_memory_and_is_resumed_by_its_next_message()
    {
        var failure = Resetting.Explore(_ => Adder()).Send(Resetting, "a", 1, times: 2)
            .WhenQuiet("every message counts", (keys, world) => keys.Get(Resetting, "a") == world.Acknowledged<int>().Count).SearchAll(4).Failure!;

        Assert.Equal(2, failure.Steps.Count);
        Assert.Contains("resetting \"a\" has left memory, and is loaded again", $"{failure}");
        Assert.Equal($"{failure}", $"{failure.Replay().Failure}");
    }

    [Fact]
    public void A_key_that_has_left_memory_is_resumed_by_its_deadline()
    {
        var explorer = Resetting.Explore(_ => Adder() with { Subscribe = n => [n == 1 ? Subscriptions.Deadline("soon", TimeSpan.FromHours(1), Effects.Send(10)) : null] })
            .Send(Resetting, "a", 1, times: 1).WhenQuiet("the deadline fires", keys => keys.Get(Resetting, "a") is 0 or 11);

        Assert.Equal(-1, ((KeyStates)explorer.SearchAll(4).Failure!.State!).Get(Resetting, "a"));
        Assert.NotNull(explorer.Search(100, seed: 1).Failure);
    }

    [Fact]
    public void A_key_with_work_in_flight_stays_in_memory() =>
        Assert.Empty(Resetting.Explore(_ => new(0, (n, sum) => (sum + n, new Ping())))
            .Send(Resetting, "a", 1, times: 1).SendAny(Resetting, (_, world) => world.InFlight<Ping>().Map(_ => ("a", 1)), times: 1)
            .WhenQuiet("every message counts", (keys, world) => keys.Get(Resetting, "a") == world.Acknowledged<int>().Count).CheckAll(6).LeftOut);

    [Fact]
    public void A_key_that_no_message_has_changed_is_not_stored_and_so_not_resumed() =>
        Assert.Empty(Resetting.Explore(_ => Adder()).Send(Resetting, "a", 0, times: 2).MayCrash().Always("untouched", keys => keys.Get(Resetting, "a") == 0).CheckAll(9).LeftOut);

    [Fact]
    public void A_state_whose_tags_a_host_would_refuse_fails()
    {
        var tagged = new Kind<int, int>("tagged") { Tags = n => [new string('x', n)] };
        var explorer = tagged.Explore(_ => Adder()).Send(tagged, "a", 200, times: 2);

        Assert.Null(explorer.SearchAll(1).Failure);
        Assert.Contains("the Tags of the kind 'tagged' failed. A tag must be 0 to 256 characters", $"{explorer.SearchAll(2).Failure}");
    }

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 1)]
    public void Another_message_with_a_used_id_is_acknowledged_unless_the_kind_refuses_it(bool refuses, int most)
    {
        var (kind, counts) = (new Kind<int, int>("picky") { RefusesReusedIds = refuses }, new List<(int Different, int All)>());

        kind.Explore(_ => Adder()).Send(kind, "a", 1, id: "one", times: 2).Send(kind, "a", 2, id: "one", times: 1).WhenQuiet("one is applied", (keys, world) =>
        {
            counts.Add((world.Acknowledged<int>().Distinct().Count(), world.Acknowledged<int>().Count));
            return keys.Get(kind, "a") == world.Acknowledged<int>().FirstOrDefault();
        }).CheckAll(4);

        Assert.Equal((most, most + 1), counts.Max());
    }

    [Fact]
    public void Deletion_is_among_what_was_left_out()
    {
        var brief = new Kind<int, int>("brief") { KeepFor = _ => TimeSpan.FromHours(1) };

        Assert.Equal(["The keys of 'brief' were never deleted: KeepFor is not explored."], brief.Explore(_ => Adder()).Send(brief, "a", 1, times: 1).CheckAll(4).LeftOut);
    }

    [Fact]
    public void A_reply_that_is_kept_for_an_id_must_be_storable()
    {
        var explorer = Plain.Explore(_ => new(0, (n, sum) => (sum + n, Effects.Reply<Func<int>>(() => sum))));

        Assert.Null(explorer.Send(Plain, "a", 1, times: 1).SearchAll(2).Failure);
        Assert.IsType<UnstorableException>(explorer.Send(Plain, "a", 1, id: "one", times: 1).SearchAll(2).Failure!.Exception);
    }

    [Fact]
    public void A_repeat_that_comes_before_the_first_reply_waits_for_it() =>
        Assert.Empty(Plain.Explore(_ => new(0, (n, sum) => (sum + n, new Ping().Map(_ => Effects.Reply(sum))))).Send(Plain, "a", 1, id: "one", times: 3)
            .WhenQuiet("every caller hears", (_, world) => world.Replies<int, int>().Count == world.Acknowledged<int>().Count)
            .Sometimes("three wait", (_, world) => world.Acknowledged<int>().Count == 3 && world.Replies<int, int>().IsEmpty).CheckAll(6).LeftOut);

    [Fact]
    public void Events_that_a_stop_drops_during_an_outage_are_no_fault_of_the_app() =>
        Assert.True((Adder() with { Subscribe = n => [n == 0 ? Subscriptions.From(new Numbers(), number => Effects.Send(number)) : null] }).Explore()
            .Emit(Gen.Constant(1)).MayCrash(times: 1).Always("one is taken", n => n <= 1).CheckAll(4).Exhausted);

    private static App<int, int> Adder() => new(0, (n, sum) => (sum + n, Effects.None));

    private sealed record Ping : Request<Unit>;

    private sealed record Numbers : Feed<int>;
}
