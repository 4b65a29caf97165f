namespace Ferp.Tests.Exploring.Protocols;

public class ProtocolTests
{
    public static TheoryData<string> Names => [.. Protocol.Names];

    [Theory]
    [MemberData(nameof(Names))]
    [Trait("Category", "Long")]
    public void Default_settings_find_the_bug_and_its_mended_twin_passes(string name)
    {
        var (shortest, failure) = (Protocol.Named(name, mended: false).Shortest, Explore(name, mended: false).Search(seed: 1).Failure!);

        // Shrinking is a local search, which may stop at another way to the same failure.
        Assert.Equal(FailureKind.Property, failure.Kind);
        Assert.InRange(failure.Steps.Count, shortest, shortest + 1);
        Assert.Null(Explore(name, mended: true).Search(1_000, seed: 1).Failure);
    }

    [Theory]
    [InlineData(nameof(LeaseFencesOnlyWrites))]
    [InlineData(nameof(CacheLeaseOutlivesDelete))]
    public void An_exhaustive_search_finds_the_bug_and_proves_the_mend(string name)
    {
        Assert.Equal(Protocol.Named(name, mended: false).Shortest, Explore(name, mended: false).SearchAll(30).Failure!.Steps.Count);
        Assert.True(Explore(name, mended: true).CheckAll(30) is { Exhausted: true, LeftOut: [] });
    }

    [Theory]
    [InlineData(nameof(LeaseFencesOnlyWrites), 4)]
    [InlineData(nameof(RaftOldVote), 30)]
    [Trait("Category", "Long")]
    public void A_bug_that_a_healthy_network_shows_is_found_in_the_first_schedules(string name, int schedules) =>
        Assert.All(Enumerable.Range(1, 3), seed => Assert.NotNull(Explore(name, mended: false).Search(schedules, seed: seed).Failure));

    private static Explorer<System.Collections.Immutable.ImmutableArray<object>> Explore(string name, bool mended)
    {
        var protocol = Protocol.Named(name, mended);
        return protocol.App().Explore().Always("it is safe", protocol.IsSafe);
    }
}
