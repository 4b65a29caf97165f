using Ferp.Tests.Exploring.Planted;

namespace Ferp.Tests.Exploring.Searching;

public class ReplayTests
{
    // Another process wrote this, and every later version must read it.
    private const string Token = "f1.AAAAl0kAAACXSQEAAI0sAgABAADCFgMAAQAAjSwBACEV";

    private static readonly Explorer<TokenRefreshedTwice.Client> Broken = new TokenRefreshedTwice(mended: false).Explorer;

    [Fact]
    public void A_token_from_another_process_replays_its_schedule()
    {
        var failure = Assert.Throws<ExplorationException>(() => Broken.Replay($" {Token}\r\n")).Failure;

        Assert.Equal(
            [
                "Dispatch Call",
                "Dispatch Call",
                "Get { Token = 0 } from step 2 answers false",
                "Refresh { Token = 0 } from step 3 answers 1",
                "Get { Token = 0 } from step 1 answers false",
            ],
            failure.Steps);
        Assert.Equal(Token, failure.Token);
    }

    // The first release printed these.
    [Theory]
    [InlineData(nameof(AckClearsOutbox), 3, "f1.AAIAp2gCAACwUwAAAAIAp2gGOA")]
    [InlineData(nameof(CancelRacesPayment), 3, "f1.AAAA0kEAAAHzJAcAANMJAQBeFQ")]
    [InlineData(nameof(CouponAfterReview), 7, "f1.AAkAyksAAQDKSwAKAMpLACYAyksBiakgAKcGBAABFAC6ZwIAAAAAykvLCw")]
    [InlineData(nameof(DoubleCharge), 5, "f1.AAAA0kECAAD0JgECBwAAjDoBAQIAAMg9AgABAACjYwQBjAM")]
    [InlineData(nameof(EvictedWhileLoading), 5, "f1.AAIBu2IAAgCVKAcAAJE5AgABAACYfgEAAQAAkTkCAHAw")]
    [InlineData(nameof(FeedOutlivesLogout), 4, "f1.AAAAnH4AAAHCIQAAApwZAQAAniwCAGQt")]
    [InlineData(nameof(LateSuccessClosesBreaker), 8, "f1.AAAAl0kAAACXSQAAAJdJBAAA1hECAAAAAJdJBAAA1hEFAAQAANYRAwABAADWEQEAziU")]
    [InlineData(nameof(LeaseCountedFromAnswer), 4, "f1.AAAArmIHAACtLwEACLDqAQEAAK0vAQDoLQ")]
    [InlineData(nameof(LostAckSpendsTwice), 6, "f1.ABAA9CwBAACVKAEABp6iUwHDbgIAAQAAw24DAAEAAJUoBAABAAC4GgUAnAQ")]
    [InlineData(nameof(LostUpdate), 4, "f1.AAIAx08AAQDHTwEAAMonAgABAADYTgEAHh8")]
    [InlineData(nameof(OldTimerLiftsLock), 8, "f1.AAIAwiEAAgDCIQACAMIhAAABoFkAAgDCIQA1AMIhAAIAwiECAACAbwMATws")]
    [InlineData(nameof(PageOfOldFilter), 5, "f1.AAEAyWIAAADJYgABAMliAQAAv3IDAAEAAL9yAQDmPQ")]
    [InlineData(nameof(PoolSlotFreedTwice), 7, "f1.ANABAKVwANgHAKVwAAMB8yQEAADqRAEAANABAKVwAN0FAKVwAIgFAKVwxjY")]
    [InlineData(nameof(ReaddedChild), 4, "f1.AAIAu2IAAAGyRwA0ALtiAQAA3FsBAOor")]
    [InlineData(nameof(RollbackErasesEdit), 4, "f1.ABAArXEADACtcQQAAMVkAQABAAC3RgIAZBo")]
    [InlineData(nameof(SnapshotOvertaken), 3, "f1.BwAA-3oAAQOk8UgAuVYAAAEAAPt6AAFIKQ")]
    [InlineData(nameof(StaleReconnectTimer), 6, "f1.AAAApwQBAACKAgEABAAAyQsCAAAAAacGAAAApwQCAADHWQMASx0")]
    [InlineData(nameof(StaleSearch), 4, "f1.AAIA4CQAAADgJAEAAORHAgABAAD7KwEA5is")]
    [InlineData(nameof(StuckSpinner), 3, "f1.AAAAogMBBACEfQEABAAA60sCAMcC")]
    [InlineData(nameof(TokenRefreshedTwice), 5, "f1.AAAAl0kAAACXSQEAAI0sAQABAADCFgMAAQAAjSwCAJY_")]
    public void A_released_token_replays_its_failure(string name, int steps, string token)
    {
        var failure = Assert.Throws<ExplorationException>(() => PlantedApp.Named(name, mended: false).Replay(token)).Failure;

        Assert.Equal((FailureKind.Property, steps, token), (failure.Kind, failure.Steps.Count, failure.Token));
    }

    [Fact]
    public void It_passes_once_the_app_is_mended_and_says_which_steps_are_gone()
    {
        Assert.Empty(new TokenRefreshedTwice(mended: true).Replay(Token).Warnings);
        Assert.Equal(
            ["1 of the token's 4 steps can no longer happen."],
            new StaleSearch(mended: true).Replay(new StaleSearch(mended: false).Search(seed: 1).Failure!.Token).Warnings);
    }

    [Fact]
    public void A_replay_runs_in_one_store_with_the_given_options()
    {
        var failure = new App<int>(0).Explore().Dispatch(_ => throw new FormatException()).Search(seed: 1).Failure!;
        List<Fault> heard = [];

        var again = failure.Replay(options => options.OnFault = heard.Add);

        Assert.Equal(failure.Token, again.Failure!.Token);
        Assert.IsType<FormatException>(Assert.Single(heard).Exception);
    }

    [Fact]
    public void A_damaged_or_foreign_token_is_refused()
    {
        string[] damaged = ["", "f1.", "f2" + Token[2..], Token[..^1], Token[..^4], Token.Replace('l', 'm'), Token + "!", new('A', 2_000_000)];

        Assert.All(damaged, token => Assert.StartsWith("This is not a whole replay token.", Assert.Throws<ArgumentException>(() => Broken.Replay(token)).Message));
        Assert.StartsWith("Step 1 of the token needs", Assert.Throws<ArgumentException>(() => new StaleSearch(mended: false).Replay(Token)).Message);
    }
}
