namespace Ferp.Tests.DevTools;

public class ArgumentTests
{
    private readonly Recorder recorder = new();

    [Fact]
    public void A_step_has_its_builders_arguments_and_the_child_that_it_was_lifted_to()
    {
        var each = Child.Keyed(Lens<HashMap<string, Form>, HashMap<string, Form>>.New(s => s, forms => _ => forms));
        var store = recorder.Start(new App<HashMap<string, Form>>(HashMap(("a", new Form("", "")))));

        store.Dispatch(each["a"].Lift(Typed("tea", 2)));

        var step = recorder.Store().Entries("step")[1];
        Assert.Equal(("Typed", "(text: 'tea', times: 2)", "Form[a]"), (step.Word("name"), step["arguments"].Show(), step.Word("place")));
    }

    [Fact]
    public void An_argument_is_not_kept_if_it_is_marked_or_may_have_gone_into_a_sensitive_member_or_was_only_captured()
    {
        var store = recorder.Start(new App<Form>(new("", "")));
        var nearby = $"{store.State.Text}123";

        store.Dispatch(Checked("123"));
        store.Dispatch(Kept("123"));
        store.Dispatch(Sent("123"));
        store.Dispatch(s => (s with { Text = $"{nearby.Length}" }, Effects.None));

        Assert.Equal(["(pin: ***)", "(pin: ***)", "(pin: ***)", null], recorder.Store().Entries("step").Skip(1).Select(step => step["arguments"]?.Show()));
    }

    [Fact]
    public void A_change_to_a_sensitive_member_is_a_change_and_an_equal_value_is_not()
    {
        var store = recorder.Start(new App<Form>(new("", "old")));

        store.Become(new("", "new"));
        store.Become(new("", "NEW".ToLowerInvariant()));

        Assert.Equal(["Pin: *** Pin: ***", ""], recorder.Store().Entries("step").Skip(1).Select(step =>
            string.Join(' ', step.All("changes").SelectMany(change => change.All("was").Concat(change.All("now"))).Select(Recorded.Show))));
    }

    private static Func<Form, (Form, Eff)> Typed(string text, int times) => s => (s with { Text = string.Concat(Enumerable.Repeat(text, times)) }, Effects.None);

    private static Func<Form, (Form, Eff)> Checked([Sensitive] string pin) => s => (s with { Text = $"{pin == s.Pin}" }, Effects.None);

    private static Func<Form, (Form, Eff)> Kept(string pin) => s => (s with { Pin = $"hashed {pin.Length}" }, Effects.None);

    private static Func<Form, (Form, Eff)> Sent(string pin) => s => (s, new Charge(1, pin));

    private sealed record Form(string Text, [Sensitive] string Pin);
}
