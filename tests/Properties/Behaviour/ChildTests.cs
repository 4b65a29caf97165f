namespace Ferp.Tests.Properties.Behaviour;

public class ChildTests
{
    private static readonly Child<Page, int> Dialog =
        Child.Optional(Lens<Page, Option<int>>.New(page => page.Dialog, dialog => page => page with { Dialog = dialog }));

    private static readonly Children<HashMap<string, Page>, string, Page> Tabs =
        Child.Keyed(Lens<HashMap<string, Page>, HashMap<string, Page>>.New(tabs => tabs, tabs => _ => tabs));

    [Fact]
    public void An_absent_childs_actions_and_effects_do_nothing()
    {
        var rig = new Rig<Page>(new(new(None)));

        rig.Store.Dispatch(Dialog.Lift(Rig.Count));
        rig.Store.Run(Dialog.Lift(new Ask(1)));

        Assert.Equal((new Page(None), 0), (rig.Store.State, rig.Trace.Count));
    }

    [Fact]
    public void A_lifted_action_keeps_its_name_and_its_misuse_is_named()
    {
        var names = new List<string>();
        var rig = new Rig<Page>(new(new(0)) { Observe = step => names.Add(step.Name) });

        rig.Store.Dispatch(Dialog.Lift(Rig.Count));
        rig.Store.Dispatch(Dialog.Lift(new Func<int, (int, Eff)>(n => (n, null!)).Named("Null")));
        rig.Store.Run(Dialog.Lift(Effects.Act(Hear("x"))));
        rig.Store.Run(Tabs["a"].Lift(new Ask(1)));

        Assert.Equal(["init", "Count"], names);
        string[] words = ["'Null' gave a null effect", "'Hear' is for Page, but was run where the state is Int32", "Page lives in HashMap<String, Page>, but was used where the state is Page"];
        Assert.Collection(rig.Trace, [.. words.Select(word => new Action<string>(line => Assert.Contains(word, line)))]);
    }

    [Fact]
    public void An_event_goes_to_the_nearest_parent_that_handles_it_and_may_remove_the_child()
    {
        var dialog = Dialog.On<string>(Hear).On<bool>(_ => Effects.Batch(Effects.Act<Page>(page => (page with { Dialog = None }, Effects.None)), Effects.Act(Hear("closed"))));
        var tabs = Tabs.On<int>((key, n) => Tabs[key].Lift(Hear($"{key}{n}"))).On<string>((_, _) => new Ask(-1));
        var rig = new Rig<HashMap<string, Page>>(new(HashMap(("a", new Page(0)))));

        rig.Store.Run(tabs["a"].Lift(dialog.Lift(Effects.Batch(
            Effects.Raise("near"), Effects.Raise(1), Effects.Raise(1.5), Effects.Raise(true), Effects.Raise("too late")))));

        Assert.Equal(new Page(None, "near a1 closed "), rig.Store.State["a"]);
        Assert.Empty(rig.Trace);
    }

    [Fact]
    public void Removing_or_replacing_a_parent_cancels_its_childrens_effects()
    {
        var rig = new Rig<HashMap<string, Page>>(new(HashMap(("a", new Page(0)), ("b", new Page(0)), ("c", new Page(0)))));
        Seq("a", "b", "c").Iter(key => rig.Store.Run(Tabs[key].Lift(Dialog.Lift(new Ask(1).Map(_ => Effects.Act<int>(Rig.Count))))));

        rig.Store.Dispatch(tabs => (tabs.Remove("a"), Effects.None));
        rig.Store.Dispatch(tabs => Tabs["b"].Start(tabs, new(10), Effects.None));

        Assert.Equal([true, true, false], rig.Pending.Select(work => work.Cancel.IsCancellationRequested));
        Range(0, 3).Iter(_ => rig.End(0));
        Assert.Equal((new Page(10), new Page(1)), (rig.Store.State["b"], rig.Store.State["c"]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Replacing_a_parent_cancels_its_childs_effect_however_many_others_have_one(int pages)
    {
        var keys = Range(0, pages).Map(n => $"{n}").ToList();
        var rig = new Rig<HashMap<string, Page>>(new(toHashMap(keys.Select(key => (key, new Page(0))))));
        keys.ForEach(key => rig.Store.Run(Tabs[key].Lift(Dialog.Lift(Effects.Act<int>(n => (n, new Ask(1)))))));

        rig.Store.Dispatch(tabs => Tabs["0"].Start(tabs, new(10), Effects.None));

        Assert.Equal(keys.Select(key => key == "0"), rig.Pending.Select(work => work.Cancel.IsCancellationRequested));
    }

    [Fact]
    public void A_parent_can_cancel_what_it_lifted_and_a_new_child_inherits_no_throttle()
    {
        var rig = new Rig<Page>(new(new(0)));
        var throttled = Dialog.Lift(Effects.Act<int>(Rig.Count).Throttle("k", Rig.Ms(9)));

        rig.Store.Run(Effects.Batch(Dialog.Lift(new Ask(1)).Cancellable("k"), Effects.Cancel("k"), throttled, throttled));
        Assert.Equal((true, Some(1)), (rig.Pending[0].Cancel.IsCancellationRequested, rig.Store.State.Dialog));

        rig.Store.Dispatch(_ => (new(None), Effects.None));
        rig.Store.Dispatch(_ => (new(10), throttled));
        Assert.Equal(Some(11), rig.Store.State.Dialog);
    }

    [Fact]
    public void A_child_may_be_written_with_messages()
    {
        var dialog = Dialog.WithUpdate<int>((n, total) => (total + n, n > 1 ? Effects.Send(n - 1) : Effects.None));
        var tabs = Tabs.WithUpdate<string>((text, page) => Hear(text)(page));
        var rig = new Rig<HashMap<string, Page>>(new(HashMap(("a", new Page(0)))));

        rig.Store.Run(tabs["a"].Lift(Effects.Batch(Effects.Send("hi"), dialog.Lift(Effects.Send(3)))));

        Assert.Equal(new Page(6, "hi "), rig.Store.State["a"]);
    }

    [Fact]
    public async Task A_childs_source_dispatches_to_the_child_and_hears_its_state()
    {
        IDispatcher<int> dispatcher = null!;
        Func<IDispatcher<int>, IDisposable> source = given => ignore(dispatcher = given).Return(new MemoryStream());
        var dialog = Dialog.On<bool>(_ => page => (page with { Dialog = None }, Effects.None));
        var rig = new Rig<Page>(new(new(0)) { Subscribe = page => [dialog.Subscribe(page, _ => [Subscriptions.Of(source)])] });

        Assert.Equal(2, await dispatcher.DispatchAsync(n => (n + 1, Effects.Act<int>(Rig.Count))));
        Assert.Equal(3, await dispatcher.DispatchAsync(n => (n + 1, Effects.Raise(true))));
        Assert.False(dispatcher.Dispatch(Rig.Count));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void Only_a_child_that_changed_has_its_subscriptions_listed_again()
    {
        var listed = new List<Page>();
        Func<Page, IEnumerable<Sub?>> subscribe = page => fun(() => listed.Add(page))().Return(System.Array.Empty<Sub>());
        var rig = new Rig<HashMap<string, Page>>(new(HashMap(("a", new Page(1)), ("b", new Page(2)))) { Subscribe = tabs => [Tabs.Subscribe(tabs, subscribe)] });
        listed.Clear();

        rig.Store.Dispatch(tabs => (tabs, Effects.None));
        rig.Store.Dispatch(Tabs["b"].Lift(Dialog.Lift(Rig.Count)));

        Assert.Equal([new Page(3)], listed);
    }

    private static Func<Page, (Page, Eff)> Hear(string news) => page => (page with { Heard = $"{page.Heard}{news} " }, Effects.None);

    private sealed record Page(Option<int> Dialog, string Heard = "");
}
