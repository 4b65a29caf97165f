using Ferp.Testing;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class DeadlineRecipe
{
    [Fact]
    public void A_trial_warns_and_ends_on_time_across_a_restart()
    {
        Trial.App.Test(store =>
        {
            var ends = store.Now.AddDays(30);
            store.Dispatch(Trial.Until(ends), _ => new Trial(ends));

            store.Restart(after: TimeSpan.FromDays(26));
            store.Advance(TimeSpan.FromDays(1));
            store.Answer(Effects.Outbox(new SendWarning(ends)));

            store.Advance(TimeSpan.FromDays(3));
            store.Receive("End", _ => new Trial());
        },
        new TestStoreOptions().Persist<Trial>());
    }

    [Fact]
    public void An_extension_moves_both_deadlines() => Trial.App.Test(store =>
    {
        var (ends, later) = (store.Now.AddDays(30), store.Now.AddDays(60));
        store.Dispatch(Trial.Until(ends), _ => new Trial(ends));
        store.Dispatch(Trial.Until(later), _ => new Trial(later));

        store.Advance(TimeSpan.FromDays(56));
        store.ExpectRequests();
        store.Advance(TimeSpan.FromDays(1));
        store.Answer(Effects.Outbox(new SendWarning(later)));
    });

    record SendWarning(DateTimeOffset Ends) : Request<Unit>;

    record Trial(DateTimeOffset? Ends = null)
    {
        public static readonly App<Trial> App = new(new Trial())
        {
            Subscribe = s => s.Ends is not { } ends ? [] :
            [
                Subscriptions.Deadline("warn", ends.AddDays(-3), Effects.Outbox(new SendWarning(ends))),
                Subscriptions.Deadline<Trial>("end", ends, End),
            ],
        };

        public static Func<Trial, (Trial, Eff)> Until(DateTimeOffset ends) => _ => (new Trial(ends), Effects.None);

        static (Trial, Eff) End(Trial s) => (new Trial(), Effects.None);
    }
}
