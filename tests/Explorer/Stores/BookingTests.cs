namespace Ferp.Tests.Exploring.Stores;

public class BookingTests
{
    [Fact]
    public void A_reply_an_outbox_a_tell_and_a_long_deadline_are_asserted() => Booking.App.Test(store =>
    {
        store.Ask(new Book(), _ => new("held"));
        store.ExpectReply(true);
        store.ExpectRequests(Booking.Tell, Effects.Outbox(new Audit("held")));
        store.ExpectSubscriptions(Subscriptions.Deadline("lapse", Booking.Term, Effects.None));
        store.Advance(Booking.Term - TimeSpan.FromTicks(1));
        store.ExpectSubscriptions("lapse");
        store.Advance(TimeSpan.FromTicks(1));
        store.Receive("lapsed", _ => new("lapsed"));
        store.ExpectRequests(Booking.Tell, new Audit("held"));
        store.Answer(Booking.Tell);
        store.Answer(Effects.Outbox(new Audit("held")));
    });

    [Fact]
    public void Late_replies_come_in_the_order_that_they_are_given() => Booking.App.Test(store =>
    {
        store.Ask(new Quote("tea"));
        store.Ask(Effects.Send(new Quote("jam")));
        store.Receive(new Quote("jam"));
        store.Answer(new GetPrice("jam"), 2);
        store.ExpectReply(2m);
        store.Answer(new GetPrice("tea"), 3);
        store.ExpectReply(3m);
    });

    [Fact]
    public void A_reply_that_comes_of_real_work_is_waited_for() => Booking.App.Test(
        store =>
        {
            store.Ask(new Quote("tea"));
            store.ExpectReply(3m);
        },
        new() { Runners = EffectRunners.Default.With<GetPrice, decimal>((_, cancel) => new(Task.Run(() => 3m, cancel))) });

    [Fact]
    public void A_failed_try_is_made_again_and_the_last_is_reported_back() => Booking.App.Test(
        store =>
        {
            store.Send(5m);
            store.Fail(Effects.Outbox(new Deposit(5)), new IOException());
            store.ExpectRequests();
            store.Advance(Shop.Second);
            store.Fail(new Deposit(5), new IOException());
            store.Receive("declined", _ => new("declined"));
            store.Send(6m);
            store.Answer(Effects.Outbox(new Deposit(6)), "receipt");
            store.Receive("paid", _ => new("paid"));
        },
        new() { Configure = options => options.Outbox = new() { Retry = Schedule.spaced(1000) | Schedule.recurs(1) } });

    [Fact]
    public void A_relaxed_test_may_leave_a_reply_and_an_ask_that_throws_is_only_a_fault() => Booking.App.Test(store =>
    {
        store.Exhaustive = false;
        store.Ask(new Book());
        store.Ask(1);
        Assert.IsType<InvalidCastException>(store.ReceiveFault().Exception);
    });

    [Fact]
    public void The_tester_delivers_a_tell_by_itself()
    {
        using var tester = new Tester<int>(0);

        Assert.True(tester.FromEffect(Booking.Tell).Ok);
    }

    [Fact]
    public void A_wrong_reply_is_shown_with_its_mend() => Fails(
        """
        The reply to 'Quote' is not what the test expected:
          expected 3, but was 3
        Its type is Decimal, and not Int32. Correct the expected reply, or mend the app.
        """,
        store => Quoted(store, 3).ExpectReply(3));

    [Fact]
    public void A_reply_must_be_asserted() => Fails("The test ended with the reply to 'Quote' not yet asserted:\n  3\nAssert it with ExpectReply", store => Quoted(store, 3));

    [Fact]
    public void An_ask_that_settles_with_no_reply_fails_even_a_relaxed_test() =>
        Fails("'Quote' was asked, and all that followed from it has ended with no reply", store => Quoted(store, 0).Exhaustive = false);

    [Fact]
    public void A_reply_must_have_the_declared_type() => Fails("'Quote' declares a reply of type Decimal, but its reply is \"free\".", store => Quoted(store, -1).ExpectReply("free"));

    [Fact]
    public void A_reply_that_is_not_there_says_why()
    {
        Fails("Expected the reply 3, but nothing that was asked is left", store => store.ExpectReply(3));
        Fails("Expected the reply 3, but 'Quote' has given none yet.", store =>
        {
            store.Ask(new Quote("tea"));
            store.ExpectReply(3);
        });
        Fails("Effect 'GetPrice' failed", store =>
        {
            store.Ask(new Quote("tea"));
            store.Fail(new GetPrice("tea"), new IOException());
            store.ExpectReply(3);
        });
    }

    [Fact]
    public void What_is_owed_and_what_is_due_are_shown_in_full()
    {
        Fails("The test ended with 2 effects in flight:\n  Tell(seats \"row 1\", Hold { Seats = 1 })\n  Outbox(Audit { Text = \"held\" })\n", store => store.Send(new Book(), _ => new("held")));
        Fails("Expected, but not running:\n  Deadline(\"lapse\", 1 s)\nNot expected, but running:\n  Deadline(\"lapse\", 90 days)", store =>
        {
            store.Send(new Book(), _ => new("held"));
            store.ExpectSubscriptions(Subscriptions.Deadline("lapse", Shop.Second, Effects.None));
        });
        Fails("Answer(Outbox(GetPrice { Sku = \"tea\" })) found no such thing. It is in flight as a plain request", store =>
        {
            store.Send(new Quote("tea"));
            store.Answer(Effects.Outbox(new GetPrice("tea")), 1m);
        });
    }

    private static void Fails(string message, Action<TestStore<Booking>> test) => Assert.StartsWith(message, Assert.Throws<TestStoreException>(() => Booking.App.Test(test)).Message);

    private static TestStore<Booking> Quoted(TestStore<Booking> store, decimal price)
    {
        store.Ask(new Quote("tea"));
        store.Answer(new GetPrice("tea"), price);
        return store;
    }
}
