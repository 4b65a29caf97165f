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
