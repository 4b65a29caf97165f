using LanguageExt.Common;

namespace Ferp.Tests.Exploring.Stores;

public class ComparisonTests
{
    [Fact]
    public void A_request_is_not_mistaken_for_one_that_holds_another_error() => new App<int>(0).Test(store =>
    {
        store.Run(new Report(Failed("denied")));

        var refusal = Assert.Throws<TestStoreException>(() => store.Answer(new Report(Failed("offline"))));

        Assert.Contains("Last: expected Fail(offline), but was Fail(denied)", refusal.Message);
        store.Answer(new Report(Failed("denied")));
    });

    [Fact]
    public void An_errors_cause_and_the_members_of_an_apps_own_error_are_compared()
    {
        Assert.Contains("Inner: expected a, but was b", Unstated(Error.New("outer", Error.New("a")), Error.New("outer", Error.New("b"))));
        Assert.Contains("Tries: expected 1, but was 2", Unstated<Error>(new Refused(1), new Refused(2)));
    }

    [Fact]
    public void Another_error_is_seen_in_a_set_and_in_an_anonymous_type()
    {
        Assert.Contains("expected {Fail(a)}, but was {Fail(b)}", Unstated(HashSet(Failed("a")), HashSet(Failed("b"))));
        Assert.Contains("Last: expected Fail(a), but was Fail(b)", Unstated(new { Last = Failed("a") }, new { Last = Failed("b") }));
    }

    private static Fin<int> Failed(string text) => FinFail<int>(Error.New(text));

    private static string Unstated<T>(T before, T after) =>
        Assert.Throws<TestStoreException>(() => new App<T>(before).Test(store => store.Dispatch(_ => (after, Effects.None)))).Message;

    private sealed record Report(Fin<int> Last) : Request<Unit>;

    private sealed record Refused(int Tries) : Expected("refused", 1);
}
