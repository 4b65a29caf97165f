using Microsoft.CodeAnalysis;

namespace Ferp.Tests.Analyzers;

public class Results
{
    [Fact]
    public Task A_function_that_wraps_an_actions_result_is_an_action() => CheckMembers("""
        record Outcome<T>(T Value);
        static Func<Shop, Either<string, (Shop, Eff)>> Decide() => s => (s with { At = DateTime.UtcNow }, Effects.None); // FERP001
        static Option<(Shop, Eff)> Maybe(Shop s) { s.Lines.Clear(); return None; } // FERP003
        static (Shop, Eff)? Nullable(Shop s) => File.Exists("a") ? null : Tick(s); // FERP002
        static Outcome<(Shop, Eff)> Own(Shop s) => new((s with { Id = Guid.NewGuid() }, Effects.None)); // FERP001
        static (Shop, Eff, bool) More(Shop s) => (s, Effects.Act<Door>(Door.Shut), true); // FERP008
        static Fin<(Shop, Eff)> Implicit(Shop s) => (s, Effects.Act<Door>(Door.Shut)); // FERP008
        static Either<string, (Shop, Eff)> Explicit(Shop s) => Right((s, Effects.Act<Door>(Door.Shut))); // FERP008
        static (Shop, Eff) Opened(Shop s) => Decide()(s).IfLeft(why => (s, Effects.Act<Door>(Door.Shut))); // FERP008
        static async Task<(Shop, Eff)> Loaded(Shop s) => (s with { Topic = await File.ReadAllTextAsync("a") }, Effects.None);
        static List<(Shop, Eff)> Traced(Shop s) { Console.WriteLine(s); return [Tick(s)]; }
        """);

    [Fact]
    public Task A_yielded_action_must_be_for_the_state_where_it_runs() => CheckMembers("""
        record Quote(decimal Price);
        static Func<Shop, (Shop, Eff)> Priced(decimal price) => Tick;
        static Func<Cart, (Cart, Eff)> Totalled(decimal price) => Cart.Clear;
        static (Shop, Eff) Wrong(Shop s) => (s, Effects.Batch(
            new GetPrice("a").Map(Totalled), // FERP008
            new GetPrice("a").Match(Totalled, _ => Totalled(0)).Timeout(TimeSpan.Zero).Latest("a"), // FERP008
            from price in new GetPrice("a") select Totalled(price), // FERP008
            InCart.Lift(new GetPrice("a").Map(Priced)), // FERP008
            Effects.WithNow(now => Totalled(now.Day)))); // FERP008
        static (Shop, Eff) Fine(Shop s) => (s, Effects.Batch(
            new GetPrice("a").Map(Priced).Catch(_ => Effects.Pure(Priced(0))),
            new GetPrice("a").Map(Totalled).Map(InCart.Lift),
            InCart.Lift(new GetPrice("a").Map(Totalled)),
            Effects.Reply(Totalled(1))));
        static (Quote, Eff) Helper(Quote quote) => (quote, new GetPrice("a").Map(Priced));
        static object Paired(Quote[] quotes) => quotes.Select(quote => (quote, Effects.Act(Priced(quote.Price))));
        """);

    [Fact]
    public Task A_helper_over_what_a_case_of_the_state_holds_may_return_the_whole_states_action() => CheckMembers("""
        interface IPane;
        record Preview(Door Door) : IPane;
        abstract record Screen { public record Paying(Cart Cart) : Screen; }
        record Till(Screen Screen, IPane Pane) { public static (Till, Eff) Keep(Till till) => (till, Effects.None); }
        static (Cart, Eff) Pay(Cart cart) => (cart, Effects.Act<Till>(Till.Keep));
        static Sub Remind(Door door) => Subscriptions.After<Till>(TimeSpan.Zero, Till.Keep);
        static (Line, Eff) Unrelated(Line line) => (line, Effects.Act<Till>(Till.Keep)); // FERP008
        """);

    [Fact]
    public Task A_function_that_a_lens_applies_is_part_of_the_action() => CheckMembers("""
        static readonly Lens<Shop, DateTime> When = Lens<Shop, DateTime>.New(s => s.At, at => s => s with { At = at });
        static (Shop, Eff) Stamped(Shop s) => (When.Update(_ => DateTime.UtcNow, s), Effects.None); // FERP001
        static (Shop, Eff) Later(Shop s) => (When.Update(at => at.AddDays(1), s), Effects.None);
        """);

    [Fact]
    public async Task A_value_that_the_store_cannot_use_is_reported_and_a_loose_task_gets_a_hint()
    {
        var found = await CheckMembers("""
            static Func<Shop, (Shop, Eff)> Priced(decimal price) => Tick;
            static Task<Eff> Save(decimal price) => Task.FromResult(Effects.None);
            static (Shop, Eff) Async(Shop s) => (s, new GetPrice("a").Map(async price => { await Task.Yield(); return Effects.Act(Priced(price)); })); // FERP014
            static Eff Group() => new GetPrice("a").Map(Save).Latest("a"); // FERP014
            static Eff Action() => new GetPrice("a").Map(async price => { await Task.Yield(); return Priced(price); }); // FERP014
            static Eff Many() => Effects.All([new GetPrice("a").Map(Save)]); // FERP014
            static Eff Both() => Effects.All(new GetPrice("a"), new GetPrice("b").Map(Save)); // FERP014
            static Eff Uncalled() => new GetPrice("a").Map(_ => (Func<decimal, Func<Shop, (Shop, Eff)>>)Priced); // FERP014
            static Eff Applied(Shop s) => new GetPrice("a").Map(price => Priced(price)(s)); // FERP014
            static Eff Unheard() => new GetPrice("a").Map(async price => await Task.Delay(1)); // FERP015
            static Eff Awaited() => new GetPrice("a").Map(Save).Map(task => Effects.Defer(task));
            static Eff Called() => new GetPrice("a").Bind(price => Effects.Call(_ => Save(price)));
            """);

        Assert.Equal(DiagnosticSeverity.Info, Assert.Single(found, diagnostic => diagnostic.Id == "FERP015").Severity);
    }
}
