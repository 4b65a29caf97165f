using System.Collections.Immutable;
using System.Text.Json.Serialization;
using static Ferp.Tests.Durability.JsonTests;

namespace Ferp.Tests.Durability;

public partial class CaseTests
{
    [Fact]
    public async Task A_case_is_stored_under_its_name_at_any_depth()
    {
        var state = new Till(new Split(new Card("42"), Some<Payment>(new Unpaid())), Seq1<Payment>(new Voucher(3)), HashMap(("a", (Payment)new Unpaid())), new Card("7"));

        var (json, restored) = await Hosted.RoundTripAsync(state);

        Assert.Equal(state, restored);
        Assert.Equal("""
            {"Last":{"$type":"Split","First":{"$type":"Card","Number":"42"},"Rest":{"$type":"Unpaid"}},
            "Queue":[{"$type":"Voucher","Cents":3}],"Tabs":{"a":{"$type":"Unpaid"}},"Tender":{"$type":"Card","Number":"7"}}
            """.ReplaceLineEndings(""), json);
    }

    [Fact]
    public async Task A_case_may_be_the_whole_state_or_in_a_collection_of_dotnets_or_generic()
    {
        Assert.Equal(("""{"$type":"Unpaid"}""", new Unpaid()), await Hosted.RoundTripAsync<Payment>(new Unpaid()));
        Assert.Equal([new Voucher(1), null], (await Hosted.RoundTripAsync(ImmutableList.Create<Payment?>(new Voucher(1), null))).State);
        Assert.Equal(("""{"$type":"Ready","Value":1}""", new Remote<int>.Ready(1)), await Hosted.RoundTripAsync<Remote<int>>(new Remote<int>.Ready(1)));
    }

    [Fact]
    public async Task A_generic_case_takes_its_arguments_from_the_declared_type()
    {
        var state = Seq<Outcome<int, string>>(new Won<string, int>("cup"), new Void<int, string>(1), new Scored<string>(2));

        Assert.Equal(state, (await Hosted.RoundTripAsync(state)).State);
        Assert.Equal(new Many<int>(Seq(1, 2)), (await Hosted.RoundTripAsync<Outcome<int, Seq<int>>>(new Many<int>(Seq(1, 2)))).State);
    }

    [Fact]
    public async Task A_generic_case_whose_arguments_are_free_is_refused_with_the_mend()
    {
        var refusal = await Assert.ThrowsAsync<UnstorableException>(() => Hosted.RoundTripAsync(new Box<Payment>(new Barter<int>(1))));

        Assert.Contains("If Payment does not fix its type arguments, give that a [JsonDerivedType]", refusal.Message);
    }

    [Fact]
    public async Task Cases_that_share_a_name_are_told_apart()
    {
        var state = Seq<Event>(new Door.Opened(), new Account.Opened());

        var (json, restored) = await Hosted.RoundTripAsync(state);

        Assert.Equal(state, restored);
        Assert.Contains("CaseTests+Door+Opened", json);
    }

    [Theory]
    [InlineData("Cheque")]
    [InlineData("Till")]
    [InlineData("Tender")]
    [InlineData("System.IO.FileInfo, System.Private.CoreLib")]
    public async Task A_name_that_is_not_a_case_is_a_misfit_with_its_path(string name)
    {
        var refusal = await Assert.ThrowsAsync<StorageException>(
            () => Hosted.RestoreAsync<Box<Seq<Box<Payment>>>>($$$"""{"Value":[{"Value":{"$type":"{{{name}}}"}}]}"""));

        Assert.Contains("at $.Value[0].Value. It has been left as it is.", refusal.Message);
        Assert.Contains($"'{name}'", refusal.Message);
    }

    [Fact]
    public async Task A_renamed_case_is_migrated()
    {
        var restored = await Hosted.RestoreAsync<Box<Payment>>("""{"Value":{"Cents":3,"$type":"Coupon"}}""", options => (options.Version, options.Migrations[1]) = (2, json =>
        {
            json["Value"]!["$type"] = "Voucher";
            return json;
        }
        ));

        Assert.Equal(new Voucher(3), restored.Value);
    }

    [Fact]
    public async Task A_record_that_lists_its_cases_has_only_those_under_its_own_names()
    {
        Assert.Equal("""{"$type":"listed"}""", (await Hosted.RoundTripAsync<Marked>(new Listed())).Json);
        await Assert.ThrowsAsync<UnstorableException>(() => Hosted.RoundTripAsync<Marked>(new Unlisted()));
    }

    [Fact]
    public async Task A_case_that_cannot_be_written_fails_only_a_state_that_holds_it()
    {
        var refusal = await Assert.ThrowsAsync<UnstorableException>(() => Hosted.RoundTripAsync(new Box<Payment>(new Clashing(1, 2))));

        Assert.Equal("$.Value", refusal.Path);
        Assert.Contains("Clashing", refusal.Message);
    }

    [Fact]
    public async Task A_generated_context_stores_the_cases_that_it_lists()
    {
        Action<PersistenceOptions<Box<Payment>>> generated = options => options.Json.TypeInfoResolver = CaseJson.Default;

        Assert.Equal(new Voucher(3), (await Hosted.RoundTripAsync(new Box<Payment>(new Voucher(3)), generated)).State.Value);
        var refusal = await Assert.ThrowsAsync<UnstorableException>(() => Hosted.RoundTripAsync(new Box<Payment>(new Unpaid()), generated));
        Assert.Contains("source-generated context", refusal.Message);
    }

    private sealed record Till(Payment Last, Seq<Payment> Queue, HashMap<string, Payment> Tabs, Tender Tender);

    private abstract record Payment;

    private abstract record Tender : Payment;

    private sealed record Unpaid : Payment;

    private sealed record Card(string Number) : Tender;

    private sealed record Voucher(int Cents) : Tender;

    private sealed record Split(Payment First, Option<Payment> Rest) : Payment;

    private sealed record Clashing(int One, [property: JsonPropertyName("One")] int Other) : Payment;

    private abstract record Remote<T>
    {
        public sealed record Ready(T Value) : Remote<T>;
    }

    private sealed record Barter<T>(T Goods) : Payment;

    private abstract record Outcome<TCode, TPrize>
        where TCode : struct;

    private abstract record Lost<TCode, TPrize> : Outcome<TCode, TPrize>
        where TCode : struct;

    private sealed record Won<TPrize, TCode>(TPrize Prize) : Outcome<TCode, TPrize>
        where TCode : struct
        where TPrize : class;

    private sealed record Void<TCode, TPrize>(TCode Code) : Lost<TCode, TPrize>
        where TCode : struct;

    private sealed record Scored<TPrize>(int Points) : Outcome<int, TPrize>;

    private sealed record Many<T>(Seq<T> Prizes) : Outcome<int, Seq<T>>;

    private abstract record Event;

    private static class Door
    {
        public sealed record Opened : Event;
    }

    private static class Account
    {
        public sealed record Opened : Event;
    }

    [JsonDerivedType(typeof(Listed), "listed")]
    private abstract record Marked;

    private sealed record Listed : Marked;

    private sealed record Unlisted : Marked;

    [JsonSerializable(typeof(Box<Payment>))]
    [JsonSerializable(typeof(Voucher))]
    private sealed partial class CaseJson : JsonSerializerContext;
}
