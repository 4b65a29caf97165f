using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LanguageExt.ClassInstances;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace Ferp.Tests.Properties.Behaviour;

public class SamenessTests
{
    /// <summary>Each makes a new value around a text.</summary>
    private static readonly Dictionary<string, Func<string, object>> Holders = new()
    {
        ["a failed Fin"] = text => Failed(text),
        ["a successful Fin"] = text => FinSucc(text),
        ["an error's cause"] = text => FinFail<int>(Error.New("outer", Error.New(text))),
        ["an error with a code"] = text => FinFail<int>(Error.New(7, text)),
        ["one of many errors"] = text => FinFail<int>(Error.Many(Error.New("first"), Error.New(text))),
        ["an app's own error"] = text => FinFail<int>(new Refused(text)),
        ["Option"] = text => Some(Failed(text)),
        ["OptionUnsafe"] = text => SomeUnsafe(Failed(text)),
        ["Left"] = text => Left<Fin<int>, int>(Failed(text)),
        ["Right"] = text => Right<int, Fin<int>>(Failed(text)),
        ["EitherUnsafe"] = text => LeftUnsafe<Fin<int>, int>(Failed(text)),
        ["a failed Validation"] = text => Fail<Fin<int>, int>(Failed(text)),
        ["a Validation with a monoid"] = text => Success<TString, string, Fin<int>>(Failed(text)),
        ["Result"] = text => new Result<Fin<int>>(Failed(text)),
        ["Seq"] = text => Seq(FinSucc(1), Failed(text)),
        ["a lazy Seq"] = text => Seq(1, 2).Map(_ => Failed(text)),
        ["Lst"] = text => List(Failed(text)),
        ["Arr"] = text => Array(Failed(text)),
        ["Que"] = text => Queue(Failed(text)),
        ["Stck"] = text => Stack(Failed(text)),
        ["Set"] = text => Set(text),
        ["HashSet"] = text => HashSet(new Box<Fin<int>>(Failed(text))),
        ["a Map's key"] = text => Map((text, 1)),
        ["a Map's value"] = text => Map((1, Failed(text))),
        ["a HashMap's key"] = text => HashMap((text, 1)),
        ["a HashMap's value"] = text => HashMap((1, Failed(text))),
        ["TrackingHashMap"] = text => TrackingHashMap((1, Failed(text))),
        ["BiMap"] = text => new BiMap<int, string>([(1, text)]),
        ["a class that derives from Record"] = text => new Derived(Failed(text)),
        ["a record"] = text => new Box<Fin<int>>(Failed(text)),
        ["a record's base"] = text => new Tagged(Failed(text), 1),
        ["a member that is an object"] = text => new Box<object>(Failed(text)),
        ["a member of a derived type"] = text => new Box<Link>(new Tagged(FinSucc(1), Failed(text))),
        ["a record struct"] = text => new Slim(Failed(text)),
        ["a plain struct"] = text => new Plain { Last = Failed(text) },
        ["a nullable"] = text => new Box<Fin<int>?>(Failed(text)),
        ["a tuple"] = text => (1, 2, 3, 4, 5, 6, 7, Failed(text)),
        ["a Tuple"] = text => System.Tuple.Create(1, Failed(text)),
        ["a pair"] = text => KeyValuePair.Create(1, Failed(text)),
        ["an anonymous type"] = text => new { Last = Failed(text) },
        ["a request"] = text => new Report(Failed(text)),
        ["an F# option"] = text => FSharpOption<Fin<int>>.Some(Failed(text)),
        ["an F# voption"] = text => FSharpValueOption<Fin<int>>.Some(Failed(text)),
        ["an F# Result"] = text => FSharpResult<int, Fin<int>>.NewError(Failed(text)),
        ["an F# Choice"] = text => FSharpChoice<int, Fin<int>>.NewChoice2Of2(Failed(text)),
        ["an F# list"] = text => ListModule.OfArray([FinSucc(1), Failed(text)]),
        ["an F# Map"] = text => MapModule.OfArray([System.Tuple.Create(1, Failed(text))]),
        ["an F# Set"] = text => SetModule.OfArray([text]),
        ["an array in an F# value"] = text => FSharpOption<(int, Fin<int>[])>.Some((1, [Failed(text)])),
        ["an array in an Option"] = text => Some(new[] { Failed(text) }),
        ["an array in a Seq"] = text => Seq1(new[] { Failed(text) }),
        ["all of them at once"] = text => new Box<object>((1, HashMap(("k", Seq1(Some(FSharpOption<Link>.Some(new(Failed(text))))))))),
    };

    public static TheoryData<string> Places => [.. Holders.Keys];

    [Theory]
    [MemberData(nameof(Places))]
    public void A_change_is_seen_wherever_it_is_and_an_equal_copy_is_no_change(string place)
    {
        // A culture takes these two for the same letter.
        var (composed, decomposed, make) = ("\u00e9", "e\u0301", Holders[place]);

        Assert.False(Sameness.Unchanged(make(composed), make(decomposed)));
        Assert.True(Sameness.Unchanged(make(decomposed), make(new string(decomposed))));
        Assert.False(Sameness.Equivalent(make(composed), make(decomposed)));
        Assert.True(Sameness.Equivalent(make(decomposed), make(new string(decomposed))));
    }

    [Fact]
    public async Task A_watch_and_a_childs_subscriptions_follow_a_Fin_from_one_error_to_another()
    {
        var child = Child.Of(Lens<Box<Link>, Link>.New(s => s.Value, link => _ => new(link)));
        var (seen, listed) = (new List<string>(), new List<string>());
        IEnumerable<Sub?> Subscribe(Link link)
        {
            listed.Add($"{link.Last}");
            return [];
        }

        Func<Link, IEnumerable<Sub?>> subscribe = Subscribe;
        await using var store = new App<Box<Link>>(new(new(Failed("denied")))) { Subscribe = s => [child.Subscribe(s, subscribe)] }.Start();
        using var watch = store.Watch(s => s.Value.Last, last => seen.Add($"{last}"));

        await store.DispatchAsync(child.Lift(_ => (new Link(Failed("offline")), Effects.None)));
        await store.DispatchAsync(child.Lift(_ => (new Link(Failed("offline")), Effects.None)));

        Assert.Equal(["Fail(denied)", "Fail(offline)"], seen);
        Assert.Equal(["Fail(denied)", "Fail(offline)"], listed);
    }

    [Fact]
    public void Another_case_or_another_exception_is_a_change()
    {
        var (first, second) = (new IOException("a"), new IOException("b"));

        Assert.False(Sameness.Unchanged(default, Failed("a")));
        Assert.False(Sameness.Unchanged(Left<int, int>(0), Right<int, int>(0)));
        Assert.False(Sameness.Unchanged(default, Right<int, int>(0)));
        Assert.False(Sameness.Unchanged(Some(0), None));
        Assert.False(Sameness.Unchanged(FSharpChoice<int, int>.NewChoice1Of2(0), FSharpChoice<int, int>.NewChoice2Of2(0)));
        Assert.False(Sameness.Unchanged(new Result<int>(first), new Result<int>(second)));
        Assert.False(Sameness.Unchanged(new OptionalResult<int>(first), new OptionalResult<int>(second)));
        Assert.True(Sameness.Unchanged(FinFail<int>(Error.New(first)), FinFail<int>(Error.New(first))));
    }

    [Fact]
    public void Null_and_another_type_are_changes()
    {
        Assert.True(Sameness.Unchanged<Link?>(null, null));
        Assert.False(Sameness.Unchanged(null, new Link(1)));
        Assert.False(Sameness.Unchanged(new Link(1), null));
        Assert.False(Sameness.Unchanged(new Link(1), new Tagged(1, 1)));
        Assert.False(Sameness.Unchanged<Link>(new Tagged(1, 1), new Link(1)));
        Assert.False(Sameness.Unchanged<object>(1, 1L));
        Assert.False(Sameness.Unchanged<int?>(null, 0));
    }

    [Fact]
    public void A_collection_that_gains_or_loses_an_item_has_changed()
    {
        Assert.False(Sameness.Unchanged(Seq(1, 2), Seq(1, 2, 3)));
        Assert.False(Sameness.Unchanged(Seq(1, 2), Seq(2, 1)));
        Assert.False(Sameness.Unchanged(Seq(1, 2).Map(n => n), Seq(1, 2, 2)));
        Assert.False(Sameness.Unchanged(Seq(1, 2, 2), Seq(1, 2).Map(n => n)));
        Assert.False(Sameness.Unchanged(ListModule.OfArray([1]), ListModule.OfArray([1, 2])));
        Assert.True(Sameness.Unchanged(Seq(1, 2), Seq(1, 2).Map(n => n)));
        Assert.True(Sameness.Unchanged(default, Seq<int>()));
    }

    [Fact]
    public void A_collection_of_another_size_is_not_read()
    {
        var counted = new Counted();

        Assert.False(Sameness.Unchanged(Seq1(counted), Seq(new Counted(), new Counted())));
        Assert.Equal(0, counted.Comparisons);
    }

    [Fact]
    public void A_key_that_its_collection_takes_for_the_same_is_still_a_change()
    {
        Assert.False(Sameness.Unchanged(Set<OrdStringOrdinalIgnoreCase, string>("a"), Set<OrdStringOrdinalIgnoreCase, string>("A")));
        Assert.False(Sameness.Unchanged(HashMap<EqStringOrdinalIgnoreCase, string, int>(("a", 1)), HashMap<EqStringOrdinalIgnoreCase, string, int>(("A", 1))));
    }

    [Fact]
    public void The_order_of_a_hashed_collection_does_not_count()
    {
        // These keys have one hash, so they stay in the order in which they were added.
        var (a, b, c) = (0L, (1L << 32) + 1, (2L << 32) + 2);
        Assert.NotEqual(HashSet(a, b).ToArray(), HashSet(b, a).ToArray());

        Assert.True(Sameness.Unchanged(HashSet(a, b), HashSet(b, a)));
        Assert.False(Sameness.Unchanged(HashSet(a, b), HashSet(b, c)));
        Assert.True(Sameness.Unchanged(HashMap((a, new[] { 1 }), (b, [2])), HashMap((b, new[] { 2 }), (a, [1]))));
        Assert.False(Sameness.Unchanged(HashMap((a, 1), (b, 2)), HashMap((b, 2), (a, 3))));
    }

    [Fact]
    public void A_hand_written_Equals_decides()
    {
        Assert.True(Sameness.Unchanged(new Entity(1, Failed("a")), new Entity(1, FinSucc(1))));
        Assert.False(Sameness.Unchanged(new Entity(1, 1), new Entity(2, 1)));
        Assert.True(Sameness.Unchanged(new Entity(1, 1), new Audited(1, 2, 3)));
        Assert.True(Sameness.Unchanged(new Box<Rounded>(new(11)), new Box<Rounded>(new(12))));
        Assert.False(Sameness.Unchanged(new Rounded(11), new Rounded(21)));
        Assert.True(Sameness.Unchanged(new Noted(1, "a"), new Noted(1, "b")));
        Assert.True(Sameness.Unchanged(1.0m, 1.00m));
        Assert.True(Sameness.Unchanged(new Box<double>(double.NaN), new Box<double>(double.NaN)));
        Assert.True(Sameness.Unchanged<Eff>(new Report(1).Named("a"), new Report(1).Named("b")));
    }

    [Fact]
    public void A_base_records_hand_written_Equals_decides_for_its_own_members_alone()
    {
        Assert.True(Sameness.Unchanged(new Audited(1, 1, Failed("a")), new Audited(1, 2, Failed("a"))));
        Assert.False(Sameness.Unchanged(new Audited(1, 1, Failed("a")), new Audited(2, 1, Failed("a"))));
        Assert.False(Sameness.Unchanged(new Audited(1, 1, Failed("a")), new Audited(1, 1, Failed("b"))));
    }

    [Fact]
    public void What_has_no_equality_by_value_is_unchanged_only_while_it_is_the_same_object()
    {
        int[] array = [1];

        Assert.True(Sameness.Unchanged(new Box<int[]>(array), new Box<int[]>(array)));
        Assert.False(Sameness.Unchanged(new Box<int[]>([1]), new Box<int[]>([1])));
        Assert.False(Sameness.Unchanged(new List<int> { 1 }, new List<int> { 1 }));
        Assert.False(Sameness.Unchanged(ImmutableArray.Create(1), ImmutableArray.Create(1)));
        Assert.False(Sameness.Unchanged(new object(), new object()));
    }

    [Fact]
    public void A_buffer_is_not_judged_by_its_first_item()
    {
        Assert.Null(TypeShape.Of(typeof(Buffer)).Equality);
        Assert.Null(TypeShape.Of(typeof(Padded)).Equality);
    }

    [Fact]
    public void A_cycle_or_a_chain_too_deep_for_the_stack_counts_as_changed()
    {
        static Node Ring(Func<Node, object> link)
        {
            var node = new Node();
            node.Next = link(node);
            return node;
        }

        static Node Chain(int length) => Enumerable.Range(0, length).Aggregate(new Node(), (next, _) => new Node { Next = next });

        Assert.False(Sameness.Unchanged(Ring(node => node), Ring(node => node)));
        Assert.False(Sameness.Unchanged(Ring(node => HashMap((1, node))), Ring(node => HashMap((1, node)))));
        Assert.False(Sameness.Unchanged(Chain(500_000), Chain(500_000)));
        Assert.True(Sameness.Unchanged(Chain(200), Chain(200)));
    }

    [Fact]
    public void A_lazy_Seq_is_read_to_a_limit_and_an_identical_one_not_at_all()
    {
        static Seq<int> Lazy(int length) => Enumerable.Range(0, length).Where(_ => true).ToSeq();
        var unread = Seq(1, 2).Map<int>(_ => throw new InvalidOperationException("It was read."));

        Assert.False(Sameness.Unchanged(Lazy(int.MaxValue), Lazy(int.MaxValue)));
        Assert.False(Sameness.Unchanged(Seq(0, 1), Lazy(int.MaxValue)));
        Assert.False(Sameness.Unchanged(Lazy(100_001), Lazy(100_001)));
        Assert.True(Sameness.Unchanged(Lazy(100_000), Lazy(100_000)));
        Assert.True(Sameness.Unchanged(toSeq(new int[100_001]), toSeq(new int[100_001])));
        Assert.True(Sameness.Unchanged(new Box<Seq<int>>(unread), new Box<Seq<int>>(unread)));
    }

    [Fact]
    public void Comparing_plain_values_records_and_shared_collections_allocates_nothing()
    {
        var (items, text) = (Seq(1, 2), new string('a', 3));
        var (a, b) = (new Box<(Link, Option<int>, Seq<int>)>((new Tagged(1, 2), 3, items)), new Box<(Link, Option<int>, Seq<int>)>((new Tagged(1, 2), 3, items)));
        bool Compare() => Sameness.Unchanged(1, 1) && Sameness.Unchanged(DayOfWeek.Monday, DayOfWeek.Monday) && Sameness.Unchanged("aaa", text)
            && Sameness.Unchanged(items, items) && Sameness.Unchanged(a, b) && !Sameness.Unchanged((1, text), (2, text));
        Assert.True(Compare());

        var before = GC.GetAllocatedBytesForCurrentThread();
        var same = Compare();

        Assert.Equal((0, true), (GC.GetAllocatedBytesForCurrentThread() - before, same));
    }

    [Fact]
    public void Identical_means_one_object_or_a_copy_of_one_struct()
    {
        var (link, items) = (new Link(1), Seq(1, 2));

        Assert.True(Sameness.Identical(link, link));
        Assert.True(Sameness.Identical(items, items));
        Assert.True(Sameness.Identical<object>(items, items));
        Assert.False(Sameness.Identical(link, link with { }));
        Assert.False(Sameness.Identical(items, Seq(1, 2)));
    }

    private static Fin<int> Failed(string text) => FinFail<int>(Error.New(text));

    private sealed record Box<T>(T Value);

    private record Link(Fin<int> Last);

    private sealed record Tagged(Fin<int> Last, Fin<int> Tag) : Link(Last);

    private sealed record Refused(string Reason) : Expected("refused", 1);

    private sealed record Report(Fin<int> Last) : Request<int>;

    private readonly record struct Slim(Fin<int> Last);

    private struct Plain
    {
        public Fin<int> Last;
    }

    private sealed class Derived(Fin<int> last) : Record<Derived>
    {
        public readonly Fin<int> Last = last;
    }

    private sealed class Noted(int id, string note) : Record<Noted>
    {
        public readonly int Id = id;

        [NonEq]
        public readonly string Note = note;
    }

    private record Entity(int Id, Fin<int> Cache)
    {
        public virtual bool Equals(Entity? other) => Id == other?.Id;

        public override int GetHashCode() => Id;
    }

    private sealed record Audited(int Id, Fin<int> Cache, Fin<int> Audit) : Entity(Id, Cache);

#pragma warning disable CA1067 // What is tested is a struct that has only the typed Equals.
    private readonly struct Rounded(int number) : IEquatable<Rounded>
#pragma warning restore CA1067
    {
        private readonly int number = number;

        public bool Equals(Rounded other) => number / 10 == other.number / 10;
    }

    private sealed class Counted
    {
        public int Comparisons { get; private set; }

        public override bool Equals(object? obj) => ++Comparisons > 0;

        public override int GetHashCode() => 0;
    }

    private sealed record Node
    {
        public object? Next { get; set; }
    }

    [InlineArray(2)]
    private struct Buffer
    {
        private int first;
    }

    [System.Runtime.InteropServices.StructLayout(System.Runtime.InteropServices.LayoutKind.Sequential, Size = 8)]
    private struct Padded
    {
        public int First { get; set; }
    }
}
