using System.Collections.Immutable;
using Microsoft.FSharp.Collections;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>A step among many busy children.</summary>
public class SiblingTests
{
    private int lookUps;

    [Law]
    public void The_difference_of_two_maps_is_just_the_keys_that_changed(byte size, (byte Key, Few Value)[] edits)
    {
        var before = Enumerable.Range(0, size).ToDictionary(key => new Clashing(key), _ => 1);
        var after = new Dictionary<Clashing, int>(before);
        var pairs = before.Select(entry => (entry.Key, entry.Value)).ToArray();
        var (map, hashed, fsharp) = (toMap(pairs), toHashMap(pairs), new FSharpMap<Clashing, int>(pairs.Select(pair => pair.ToTuple())));
        var immutable = before.ToImmutableDictionary();
        object[] first = [map, hashed, fsharp, immutable];

        foreach (var (key, value) in edits.Select(edit => (new Clashing(edit.Key), edit.Value.N / 2)))
        {
            (map, hashed, fsharp) = value == 0 ? (map.Remove(key), hashed.Remove(key), fsharp.Remove(key)) : (map.AddOrUpdate(key, value), hashed.AddOrUpdate(key, value), fsharp.Add(key, value));
            immutable = value == 0 ? immutable.Remove(key) : immutable.SetItem(key, value);
            after[key] = value;
        }

        var changed = after.Where(entry => before.GetValueOrDefault(entry.Key) != entry.Value).Select(entry => (entry.Key, entry.Value)).Order();
        Assert.All(first.Zip([map, hashed, fsharp, (object)immutable]), maps => Assert.Equal(changed, MapDifference.Between(maps.Item1, maps.Item2)!.Select(change => ((Clashing)change.Key, (int?)change.New ?? 0)).Order()));
    }

    [Fact]
    public void A_map_that_cannot_be_read_has_no_difference_to_give()
    {
        Assert.Null(MapDifference.Between(new Dictionary<int, int>(), Map((1, 1))));
        Assert.Equal([new(0, null, 1)], MapDifference.Between(default(Map<int, int>), Map((0, 1)))!);
        Assert.Equal([new(0, 1, null, IsRemoval: true)], MapDifference.Between(Map((0, 1)), default(Map<int, int>))!);
    }

    [Fact]
    public void Updating_starting_or_removing_a_child_looks_at_no_sibling()
    {
        var (each, listed) = (Children(), new List<int>());
        Func<int, IEnumerable<Sub?>> subscribe = n => fun(() => listed.Add(n))().Return<IEnumerable<Sub?>>([Subscriptions.Job(0, new Ask(n))]);
        var rig = new Rig<Map<int, int>>(new(Empty) { Subscribe = map => [each.Subscribe(map, subscribe)] });
        Range(0, 200).Iter(key => rig.Store.Dispatch(map => each[key].Start(map, key, new Ask(key))));
        (lookUps, listed) = (0, []);

        rig.Store.Dispatch(each[50].Lift(_ => (1050, Effects.None)));
        rig.Store.Dispatch(map => (map.Remove(60), Effects.None));
        rig.Store.Dispatch(map => each[70].Start(map, 70, Effects.None));
        rig.Store.Dispatch(map => (map.Add(300, 300), Effects.None));

        Assert.InRange(lookUps, 1, 25);
        Assert.Equal([1050, 300], listed);
        Assert.Equal([60, 60, 70, 70], rig.Pending.Where(work => work.Cancel.IsCancellationRequested).Select(work => work.Id));
        Assert.Equal([70, 300], rig.Pending.Skip(400).Select(work => work.Id));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Work_under_another_spelling_of_a_key_ends_with_its_child_or_its_grandchild(bool nested)
    {
        var each = Child.Keyed(Lens<Map<Caseless, Map<int, int>>, Map<Caseless, Map<int, int>>>.New(map => map, map => _ => map));
        var rig = new Rig<Map<Caseless, Map<int, int>>>(new(toMap(Enumerable.Range(0, 9).Select(n => (new Caseless($"K{n}"), Map((0, 0)))))));
        rig.Store.Run(Effects.Batch(Range(0, 9).Select(n => each[new($"k{n}")].Lift(nested ? Children()[0].Lift(new Ask(n)) : new Ask(n)))));

        rig.Store.Dispatch(map => (map, Effects.None));
        rig.Store.Dispatch(map => (nested ? map.SetItem(new("K3"), Map<int, int>()) : map.Remove(new("K3")), Effects.None));

        Assert.Equal([3], rig.Pending.Where(work => work.Cancel.IsCancellationRequested).Select(work => work.Id));
    }

    [Fact]
    public void A_change_at_the_end_of_a_large_map_is_found_without_comparing_the_rest()
    {
        var map = toMap(Enumerable.Range(0, 1000).Select(n => (n, new Counted(n, () => lookUps++))));

        Assert.False(Sameness.Unchanged(map, map.SetItem(999, new Counted(-1, () => lookUps++))));
        Assert.Equal(1, lookUps);
        Assert.True(Sameness.Unchanged(map, map.SetItem(999, new Counted(999, () => { }))));
    }

    [Fact]
    public void Throttles_that_have_all_expired_cost_a_step_nothing()
    {
        var (each, rig) = (Children(), new Rig<Map<int, int>>(new(Map((0, 0), (1, 0), (2, 0)))));
        rig.Store.Run(Effects.Batch(Range(0, 3).Select(key => each[key].Lift(Effects.None.Throttle(0, Rig.Ms(key == 1 ? 9 : 3))))));

        rig.Advance(8);
        rig.Store.Dispatch(map => (map, each[1].Lift(new Ask(1).Throttle(0, Rig.Ms(9)))));
        rig.Advance(1);
        lookUps = 0;
        rig.Store.Dispatch(map => (map.Add(9, 9), Effects.None));

        Assert.Equal((0, 0, null), (lookUps, rig.Pending.Count, rig.Store.Loop.Children));
    }

    [Fact]
    public void Starting_a_child_does_not_cancel_what_an_earlier_effect_of_the_same_step_gave_it()
    {
        var each = Children();
        each = each.On<string>((_, _) => each[2].Lift(new Ask(2)));
        var rig = new Rig<Map<int, int>>(new(Empty) { Subscribe = map => [each.Subscribe(map, n => [Subscriptions.Job(0, new Ask(n))])] });

        rig.Store.Dispatch(map =>
        {
            var (one, first) = each[1].Start(map, 10, Effects.Raise("load"));
            var (two, second) = each[2].Start(one, 20, Effects.None);
            return (two, Effects.Batch(first, second));
        });

        Assert.Equal(["start 2", "start 10", "start 20"], rig.Trace);
        Assert.DoesNotContain(rig.Pending, work => work.Cancel.IsCancellationRequested);
    }

    [Fact]
    public void A_start_that_is_hidden_in_a_function_acts_when_it_is_reached()
    {
        var each = Children();
        var rig = new Rig<Map<int, int>>(new(Map((1, 10))) { Subscribe = map => [each.Subscribe(map, n => [Subscriptions.Job(0, new Ask(n))])] });
        rig.Store.Run(each[1].Lift(new Ask(1)));

        rig.Store.Dispatch(map => each[1].Start(map, 11, Effects.None).Apply(started => (started.Item1, Effects.Thunk(() => started.Item2))));

        Assert.Equal([(10, true), (1, true), (11, false)], rig.Pending.Select(work => (work.Id, work.Cancel.IsCancellationRequested)));
    }

    private Children<Map<int, int>, int, int> Children() => Child.Keyed(Lens<Map<int, int>, Map<int, int>>.New(map => (lookUps++, map).map, map => _ => map));

    private sealed record Caseless(string Text) : IComparable<Caseless>
    {
        public int CompareTo(Caseless? other) => StringComparer.OrdinalIgnoreCase.Compare(Text, other?.Text);
    }

    private readonly struct Counted(int n, Action compared) : IEquatable<Counted>
    {
        private readonly int n = n;

        public bool Equals(Counted other) => fun(compared)().Return(n == other.n);

        public override bool Equals(object? obj) => obj is Counted other && Equals(other);

        public override int GetHashCode() => n;
    }

    private readonly record struct Clashing(int N) : IComparable<Clashing>, IComparable
    {
        public int CompareTo(Clashing other) => N.CompareTo(other.N);

        public int CompareTo(object? obj) => CompareTo((Clashing)obj!);

        public override int GetHashCode() => N / 2 * 7;
    }
}
