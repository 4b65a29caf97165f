namespace Ferp.Tests.Analyzers;

public class MessagesAndReplies
{
    private const string Messages = "abstract record Msg; record Take : Msg, IRepliesWith<bool>; record Peek : Msg, IRepliesWith<long>; record Rest : Msg; record Stray : IRepliesWith<bool>; ";

    [Fact]
    public async Task A_message_that_the_update_function_cannot_take_is_reported() => Says(await CheckMembers(Messages + """
        static readonly Child<Shop, Cart> Told = InCart.WithUpdate((int n, Cart cart) => (cart, Effects.Send(new Rest()))); // FERP016
        static App<Shop, Msg> Make(Shop first) => new(first, Effects.Send("start"), Update) // FERP016
        {
            Subscribe = s => [Subscriptions.Every(TimeSpan.Zero, Effects.Send(1))], // FERP016
        };
        static (Shop, Eff) Update(Msg message, Shop s) => (s, new GetPrice("a").Map(price => Effects.Send(price))); // FERP016
        static async Task Use(Store<Shop> store, Ferp.Persistence.KeyedStore<Shop, Msg> key)
        {
            store.Send(new Stray()); // FERP016
            await store.SendAsync("rest"); // FERP016
            await store.AskAsync(new Stray()); // FERP016
            await key.AskAsync(new Stray()); // FERP016
            store.Run(Told.Lift(Effects.Send(1L))); // FERP016
        }
        """), "of type decimal, but the update function of Shop takes Msg");

    [Fact]
    public Task A_message_that_may_fit_is_not_reported() => CheckMembers(Messages + """
        static readonly Child<Shop, Cart> Told = InCart.WithUpdate((long n, Cart cart) => (cart, Effects.Raise(new Rest())));
        static App<Shop, Msg> Make(Shop first) => new(first, (message, s) => (s, Effects.Batch(Effects.Send(new Rest()), Told.Lift(Effects.Send((long)s.Count)))));
        static App<Shop, string> Other(Shop first) => new(first, (text, s) => (s, Effects.Send(text.Trim())));
        static async Task Use<T>(Store<Shop> store, Store<Door> doors, Store<int> numbers, object anything, IComparable some, IRepliesWith<bool> question, T open)
        {
            store.Send(anything);
            store.Send(some);
            store.Send(open!);
            await store.AskAsync(question);
            doors.Send(1);
            numbers.Send(new App<int, string>(0, (_, n) => (n, Effects.None)));
        }
        """);

    [Fact]
    public async Task A_reply_of_another_type_than_is_declared_or_asked_for_is_reported() => Says(await CheckMembers(Messages + """
        static Func<Shop, (Shop, Eff)> Refuse(string why) => s => (s, Effects.Reply(why));
        static (Shop, Eff) Handle(Take take, Shop s) => (s, s.Count > 0 ? Effects.Reply(true) : Effects.Reply("none")); // FERP017
        static (Shop, Eff) Update(Msg message, Shop s) => message switch
        {
            Take when s.Count > 0 => (s, new GetPrice("a").Map(_ => Refuse("no"))), // FERP017
            Peek => (s, Effects.Reply(s.Count)), // FERP017
            _ => (s, Effects.Reply(1)),
        };
        static (Shop, Eff) Statements(Msg message, Shop s)
        {
            if (message is Take && s.Count > 0) return (s, Effects.Reply(1)); // FERP017
            switch (message, s.Count) { case (Peek, 0): return (s, Effects.Reply(true)); } // FERP017
            return (s, Effects.None);
        }
        static async Task Use(Store<Shop> store, Ferp.Persistence.KeyedStore<Shop, Msg> key)
        {
            await store.AskAsync<string>(new Take()); // FERP017
            await key.AskAsync<int>(new Peek()); // FERP017
            await store.AskAsync<int>(Refuse("no")); // FERP017
            await store.AskAsync<int>(s => (s, new GetPrice("a").Map(price => Effects.Reply(price)))); // FERP017
        }
        """), "of type int, but Peek replies with long");

    [Fact]
    public Task A_reply_that_fits_excuses_those_that_run_beside_it() => CheckMembers(Messages + """
        static Func<Shop, (Shop, Eff)> Restock(int n) => s => (s, Effects.Reply(n));
        static (Shop, Eff) Handle(Take take, Shop s) => s.Count switch
        {
            0 => (s, Effects.Batch(Effects.Reply(false), Effects.Act(Restock(5)))),
            1 => (s, Effects.Sequence([Effects.Reply(true), new GetPrice("a").Map(_ => Restock(1))])),
            2 => (s, Effects.Batch(new GetPrice("a"), s.Loose > 0 ? Effects.Reply(true) : Effects.Reply("none"))), // FERP017
            _ => (s, Effects.Batch(new GetPrice("a"), Effects.Act(Restock(5)))), // FERP017
        };
        """);

    [Fact]
    public Task A_reply_that_may_fit_is_not_reported() => CheckMembers(Messages + """
        static Eff Answer(Msg message) => message is Take ? Effects.Reply(true) : Effects.Reply(1L);
        static (Shop, Eff) Update(Msg message, Shop s) => message switch
        {
            Take when s.Count > 0 => (s, Answer(message)),
            Take => (s, Effects.Reply<object>(true)),
            Peek when s.Count > 0 => (s, Effects.Reply<long>(s.Count)),
            Peek or Rest => (s, Effects.Reply(1L)),
            _ => message is Take ? (s, Effects.Reply((bool?)true)) : (s, Effects.Reply("other")),
        };
        static async Task Use(Store<Shop> store)
        {
            await store.AskAsync<object>(new Take());
            await store.AskAsync<bool?>(new Take());
            await store.AskAsync<string>(new Rest());
            await store.AskAsync<bool>(s => Update(new Take(), s));
            await store.AskAsync<string?>(s => (s, Effects.Reply<string?>(null)));
            await store.AskAsync<IEnumerable<Line>>(s => (s, Effects.Reply(s.Lines)));
        }
        """);
}
