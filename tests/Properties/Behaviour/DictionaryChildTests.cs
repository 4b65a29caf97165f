using System.Collections.Immutable;
using Table = System.Collections.Immutable.ImmutableDictionary<string, int>;

namespace Ferp.Tests.Properties.Behaviour;

public class DictionaryChildTests
{
    private readonly Children<Table, string, int> each;
    private int lookUps;

    public DictionaryChildTests() => each = Child.Keyed(Lens<Table, Table>.New(table => (lookUps++, table).table, table => _ => table));

    [Fact]
    public void Updating_starting_or_removing_a_child_looks_at_no_sibling()
    {
        List<int> listed = [];
        Func<int, IEnumerable<Sub?>> subscribe = n => fun(() => listed.Add(n))().Return<IEnumerable<Sub?>>([Subscriptions.Job(0, new Ask(n))]);
        var rig = new Rig<Table>(new(Table.Empty) { Subscribe = table => [each.Subscribe(table, subscribe)] });
        Range(0, 200).Iter(key => rig.Store.Dispatch(table => each[$"{key}"].Start(table, key, new Ask(key))));
        (lookUps, listed) = (0, []);

        rig.Store.Dispatch(each["50"].Lift(_ => (1050, Effects.None)));
        rig.Store.Dispatch(table => (table.Remove("60"), Effects.None));
        rig.Store.Dispatch(table => each["70"].Start(table, 70, Effects.None));
        rig.Store.Dispatch(table => (table.Add("300", 300), Effects.None));

        Assert.InRange(lookUps, 1, 30);
        Assert.Equal([1050, 300], listed);
        Assert.Equal([60, 60, 70, 70], Cancelled(rig));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void Keys_that_the_comparer_takes_for_one_are_one_child()
    {
        var rig = Caseless();

        rig.Store.Run(each["k1"].Lift(new Ask(101).Latest("ask")));
        rig.Store.Dispatch(each["K1"].Lift(n => (n + 10, new Ask(102).Latest("ask"))));
        rig.Store.Dispatch(each["k1"].Lift(n => (n + 10, Effects.None)));

        Assert.Equal([101], Cancelled(rig));
        Assert.Contains(new("K1", 21), rig.Store.State.ToList());

        rig.Store.Dispatch(table => each["k1"].Start(table, 500, Effects.None));

        Assert.Equal([1, 101, 102], Cancelled(rig));
        Assert.Equal((9, 500), (rig.Store.State.Count, rig.Pending[^1].Id));
    }

    [Fact]
    public void Work_ends_with_its_child_even_if_its_key_was_spelled_anew_meanwhile()
    {
        var rig = Caseless();
        rig.Store.Run(Effects.Batch(Range(0, 9).Select(n => each[$"k{n}"].Lift(new Ask(100 + n)))));

        rig.Store.Dispatch(table => (table.Remove("K3").Add("k3", 3), Effects.None));
        rig.Store.Dispatch(table => (table.Remove("k3"), Effects.None));

        Assert.Equal([103], Cancelled(rig).Where(id => id >= 100));
    }

    [Fact]
    public void A_childs_new_state_is_kept_though_it_equals_the_old()
    {
        var entities = Child.Keyed(Lens<ImmutableDictionary<int, Entity>, ImmutableDictionary<int, Entity>>.New(all => all, all => _ => all));

        var (after, _) = entities[1].Lift(entity => (entity with { Name = "new" }, Effects.None))(ImmutableDictionary<int, Entity>.Empty.Add(1, new(1, "old")));

        Assert.Equal("new", after[1].Name);
    }

    private static IEnumerable<int> Cancelled(Rig<Table> rig) => rig.Pending.Where(work => work.Cancel.IsCancellationRequested).Select(work => work.Id).Order();

    private Rig<Table> Caseless() => new(new(Enumerable.Range(0, 9).ToImmutableDictionary(n => $"K{n}", StringComparer.OrdinalIgnoreCase))
    {
        Subscribe = table => [each.Subscribe(table, n => [Subscriptions.Job(0, new Ask(n))])],
    });

    private sealed record Entity(int Id, string Name)
    {
        public bool Equals(Entity? other) => Id == other?.Id;

        public override int GetHashCode() => Id;
    }
}
