namespace Ferp.Tests.Exploring.Stores;

public class MessageTests
{
    [Fact]
    public void A_wrong_state_is_shown_field_by_field() => Fails(
        """
        The state after 'Priced' is not what the test expected:
          Lines[0].Price: expected 4, but was 3
          Loading: expected true, but was false
        Correct the expected state, or mend the action.
        """,
        store => Priced(store).Receive("Priced", s => s with { Lines = Seq1(new Line("tea", 4)) }));

    [Fact]
    public void A_change_that_was_not_stated() => Fails(
        """
        'Tick' changed the state, and the test did not say how:
          Ticks: expected 0, but was 1
        Pass the change as the last argument: s => s with { … }.
        """,
        store => store.Dispatch(Shop.Tick));

    [Theory]
    [InlineData(true, "The test ended")]
    [InlineData(false, "Advance(1 s) was called")]
    public void A_step_that_was_not_asserted(bool ends, string moment) => Fails(
        $$"""
        {{moment}} with 1 step not yet asserted:
          Priced: Lines [] -> [Line { Sku = "tea", Price = 3 }], Loading true -> false
        Assert each in order, starting with Receive("Priced", …), or set Exhaustive to false.
        """,
        store =>
        {
            Priced(store);
            if (!ends)
            {
                store.Advance(Shop.Second);
            }
        });

    [Fact]
    public void Another_step_than_the_expected_one() => Fails(
        """
        Expected the step 'Failed', but the next is:
          Priced: Lines [] -> [Line { Sku = "tea", Price = 3 }], Loading true -> false
        Receive that one first, or set Exhaustive to false to skip it.
        """,
        store => Priced(store).Receive("Failed"));

    [Fact]
    public void A_step_that_has_not_been_taken() => Fails(
        """
        Expected the step 'Priced', but no step has been taken.
        Answer a request, Emit an event or Advance the clock first.
        In flight or running:
          GetPrice { Sku = "tea" }
          The 5 s timeout of GetPrice
        """,
        store => Asked(store).Receive("Priced"));

    [Fact]
    public void A_request_that_was_not_answered() => Fails(
        """
        The test ended with 2 effects in flight:
          GetPrice { Sku = "tea" }
          The 5 s timeout of GetPrice
        Answer or Fail each request, Advance past each timer, or set Exhaustive to false.
        """,
        store => Asked(store));

    [Fact]
    public void A_request_that_differs() => Fails(
        """
        Answer(GetPrice { Sku = "jam" }) found no such thing. The oldest of its type differs:
          Sku: expected "jam", but was "tea"
        In flight or running:
          GetPrice { Sku = "tea" }
          The 5 s timeout of GetPrice
        """,
        store => Asked(store).Answer(new GetPrice("jam"), 1));

    [Fact]
    public void A_request_that_was_cancelled() => Fails(
        """
        Answer(GetPrice { Sku = "tea" }) found no such thing. The store has cancelled it, so nothing from it would be heard.
        Nothing is in flight or running.
        """,
        store =>
        {
            Asked(store).Run(Effects.Cancel("price"));
            store.Answer(new GetPrice("tea"), 1);
        });

    [Fact]
    public void An_answer_of_the_wrong_type() => Fails(
        "'GetPrice' yields a value of type Decimal, but was given \"3\", of type String.", store => Asked(store).Answer(new GetPrice("tea"), "3"));

    [Fact]
    public void Other_subscriptions_than_the_expected_ones() => Fails(
        """
        Expected, but not running:
          Prices { Sku = "jam" }
        Not expected, but running:
          Prices { Sku = "tea" }
        List all that should be running, or mend the app.
        """,
        store =>
        {
            store.Dispatch(Shop.Watch("tea"), s => s with { Watching = "tea" });
            store.ExpectSubscriptions(new Prices("jam"), "Every");
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_fault_in_either_mode(bool exhaustive) => Fails(
        """
        Effect 'Audit' failed, and nothing handled it.
        IOException: Down.
        Handle it with Match or Catch, or expect it with ReceiveFault().
        """,
        store =>
        {
            store.Exhaustive = exhaustive;
            store.Run(new Audit("x"));
            store.Fail(new Audit("x"), new IOException("Down."));
        });

    [Fact]
    public void A_relaxed_store_sees_a_field_that_was_set_to_its_old_value() => Fails(
        """
        The state after 'Add' is not what the test expected:
          Loading: expected false, but was true
        Correct the expected state, or mend the action.
        """,
        store =>
        {
            store.Exhaustive = false;
            store.Dispatch(Shop.Add("tea"), s => s with { Loading = false });
        });

    [Fact]
    public void A_loop_that_never_rests()
    {
        Assert.Contains("The store never rests", Assert.Throws<TestStoreException>(() => Shop.App.Test(store => store.Run(Spin()))).Message);

        static Eff Spin() => Effects.Defer(Effects.Thunk(Spin));
    }

    [Fact]
    public void Real_work_that_never_ends() => Fails(
        """
        Real work has not ended after 50 ms:
          Audit { Text = "x" }
        Fake it, or raise TestStoreOptions.Patience.
        """,
        store => store.Run(new Audit("x")),
        new() { Patience = TimeSpan.FromMilliseconds(50), Runners = EffectRunners.Default.With<Audit, Unit>((_, _) => new(new TaskCompletionSource<Unit>().Task)) });

    private static void Fails(string message, Action<TestStore<Shop>> test, TestStoreOptions? options = null) =>
        Assert.Equal(message, Assert.Throws<TestStoreException>(() => Shop.App.Test(test, options)).Message);

    private static TestStore<Shop> Asked(TestStore<Shop> store)
    {
        store.Dispatch(Shop.Add("tea"), s => s with { Loading = true });
        return store;
    }

    private static TestStore<Shop> Priced(TestStore<Shop> store)
    {
        Asked(store).Answer(new GetPrice("tea"), 3);
        return store;
    }
}
