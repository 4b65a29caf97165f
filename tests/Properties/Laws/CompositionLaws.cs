namespace Ferp.Tests.Properties.Laws;

public abstract class CompositionLaws(Mode mode) : InMode(mode)
{
    private static readonly Lens<(int, string), int> First = Lens<(int, string), int>.New(pair => pair.Item1, value => pair => (value, pair.Item2));
    private static readonly Lens<Map<int, int>, Map<int, int>> Whole = Identity<Map<int, int>>();

    [Law]
    public void Lifting_through_the_identity_lens_changes_nothing(Move[] moves)
    {
        var child = Child.Of(Identity<int>());

        var (trace, state) = Play(0, child.Lift, moves);

        Assert.Equal(Spec.Trace(WithoutRedispatch(moves)), trace);
        Assert.Equal(new Rig().Play(WithoutRedispatch(moves)).Store.State, state);
    }

    [Law]
    public void Lifting_twice_is_lifting_through_the_composed_lens(Move[] moves)
    {
        var outer = Lens<((int, string), bool), (int, string)>.New(pair => pair.Item1, value => pair => (value, pair.Item2));
        var (parent, child, both) = (Child.Of(outer), Child.Of(First), Child.Of(lens(outer, First)));

        var twice = Play(((0, "kept"), true), action => parent.Lift(child.Lift(action)), moves);
        var once = Play(((0, "kept"), true), both.Lift, moves);

        Assert.Equal(once.Trace, twice.Trace);
        Assert.Equal(once.State, twice.State);
        Assert.Equal(Spec.Trace(WithoutRedispatch(moves)), twice.Trace);
    }

    [Law]
    public void Keys_are_private_to_each_child(Move[] moves)
    {
        var children = Child.Keyed(Whole);
        var rig = new Rig<Map<int, int>>(new(Map((0, 0), (1, 0))));
        var cancel = Effects.Batch(Effects.Cancel(0), Effects.Cancel(1));

        var (trace, _) = Play(rig, children[0].Lift, moves, between: Effects.Batch(cancel, children[1].Lift(cancel)));

        Assert.Equal(Spec.Trace(WithoutRedispatch(moves)), trace);
    }

    [Law]
    public void A_childs_work_ends_with_it_and_never_reaches_a_new_child_under_its_key((Few Move, bool Key, Few Index)[] schedule)
    {
        var children = Child.Keyed(Whole);
        var (born, delivered, expected) = (0, new List<(int Asker, int Receiver)>(), new List<(int, int)>());
        var rig = new Rig<Map<int, int>>(new(Empty) { Subscribe = state => [children.Subscribe(state, _ => [Subscriptions.Job("job", Effects.Thunk(() => Work(born)))])] });

        foreach (var (move, odd, index) in schedule)
        {
            var key = odd ? 1 : 0;
            switch (move.N)
            {
                case 0:
                    rig.Store.Dispatch(state => children[key].Start(state, ++born, Work(born)));
                    break;
                case 1:
                    rig.Store.Dispatch(state => (state.ContainsKey(key) ? state : state.Add(key, ++born), Effects.None));
                    break;
                case 2:
                    rig.Store.Dispatch(state => (state.Remove(key), Effects.None));
                    break;
                case 3 or 4:
                    rig.Store.Dispatch(children[key].Lift(self => (self, Work(self))));
                    break;
                case > 4 when rig.Pending.Count > 0:
                    var asker = rig.Pending[index.N % rig.Pending.Count].Id;
                    expected.AddRange(rig.Store.State.Values.Where(self => self == asker).Select(self => (self, self)));
                    rig.End(index.N % rig.Pending.Count);
                    break;
            }

            Assert.All(rig.Pending, work => Assert.Equal(!rig.Store.State.Values.Contains(work.Id), work.Cancel.IsCancellationRequested));
        }

        Assert.Equal(expected, delivered);
        Assert.Empty(rig.Faults);

        Eff Work(int asker) => new Ask(asker).Map(_ => Effects.Act<int>(self =>
        {
            delivered.Add((asker, self));
            return (self, Effects.None);
        }));
    }

    [Law]
    public void Each_child_has_its_own_subscriptions_even_when_they_look_alike((Few Key, bool Present)[] changes)
    {
        var children = Child.Keyed(Whole);
        var rig = new Rig<Map<int, int>>(new(Empty) { Subscribe = state => [children.Subscribe(state, _ => [Subscriptions.Every<int>(Rig.Ms(3), Rig.Count)])] });
        var ages = Map<int, int>();

        foreach (var (key, present) in changes)
        {
            Map<int, int> Change(Map<int, int> map) => present ? map.TryAdd(key.N, 0) : map.Remove(key.N);
            rig.Store.Dispatch(state => (Change(state), Effects.None));
            rig.Advance(1);
            ages = Change(ages).Map(age => age + 1);
        }

        Assert.Equal(ages.Map(age => age / 3).ToArray(), rig.Store.State.ToArray());
    }

    private static Lens<T, T> Identity<T>() => Lens<T, T>.New(whole => whole, value => _ => value);

    private static Move[] WithoutRedispatch(Move[] moves) => Move.Only(moves, [.. Enum.GetValues<Op>().Except([Op.Redispatch])]);

    private static (List<string> Trace, T State) Play<T>(T initial, Func<Func<int, (int, Eff)>, Func<T, (T, Eff)>> lift, Move[] moves) =>
        Play(new Rig<T>(new(initial)), lift, moves, Effects.None);

    private static (List<string> Trace, T State) Play<T>(Rig<T> parent, Func<Func<int, (int, Eff)>, Func<T, (T, Eff)>> lift, Move[] moves, Eff between)
    {
        var child = new Rig { Trace = parent.Trace, Pending = parent.Pending };
        foreach (var move in WithoutRedispatch(moves))
        {
            parent.Store.Run(between);
            if (move.Kind == MoveKind.Dispatch)
            {
                parent.Store.Dispatch(lift(child.Action(move.Index, child.Build(move.Plan))));
            }
            else
            {
                child.Play([move]);
            }
        }

        return (parent.Trace, parent.Store.State);
    }
}
