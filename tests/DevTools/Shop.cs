using Ferp.Functional;
using Ferp.StateMachines;
using LanguageExt;
using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.DevTools;

public enum Status { Cart, Checkout, Paying, Packing, Shipped, Cancelled }

public enum Trigger { Pay, Paid, Ship, Cancel }

public sealed record Charge(decimal Amount, [property: Sensitive] string Card) : Request<string>;

public sealed record Suggest(string Query) : Request<Seq<string>>;

/// <summary>An app that does a little of everything that the inspector shows.</summary>
public sealed record Shop(Status Status, Seq<string> Items, Option<string> Receipt, int Ticks, [Sensitive] string Card)
{
    public const string CardNumber = "4242-0000-1111-9999";

    private static readonly Machine<Shop, Status, Trigger> Flow = new(
        "Order",
        Lens<Shop, Status>.New(s => s.Status, status => s => s with { Status = status }),
        (machine, shop) =>
        {
            machine.Configure(Status.Cart).PermitIf(Trigger.Pay, Status.Checkout, () => !shop.State.Items.IsEmpty, "has items");
            machine.Configure(Status.Checkout).InitialTransition(Status.Paying).Permit(Trigger.Cancel, Status.Cancelled);
            machine.Configure(Status.Paying).SubstateOf(Status.Checkout).Permit(Trigger.Paid, Status.Packing).OnEntry(() => shop.Run(
                new Charge(12.5m, shop.State.Card).Retry(Schedule.spaced(400) | Schedule.recurs(3)).Map(receipt => Effects.Act(Paid(receipt)))));
            machine.Configure(Status.Packing).SubstateOf(Status.Checkout).Permit(Trigger.Ship, Status.Shipped);
        });

    public static App<Shop> App { get; } = new(new Shop(Status.Cart, Prelude.Empty, Prelude.None, 0, CardNumber))
    {
        Subscribe = s => [s.Status is Status.Shipped ? null : Subscriptions.Every<Shop>(TimeSpan.FromSeconds(1), Tick)],
    };

    public static (Shop, Eff) Tick(Shop s) => (s with { Ticks = s.Ticks + 1 }, Effects.None);

    public static (Shop, Eff) Crash(Shop s) => throw new InvalidOperationException("The till is jammed.");

    public static Func<Shop, (Shop, Eff)> Add(string item) => s => (s with { Items = s.Items.Add(item) }, new Suggest(item).Latest("suggest"));

    public static Func<Shop, (Shop, Eff)> Paid(string receipt) => s => Flow.Fire(Trigger.Paid)(s with { Receipt = receipt });

    /// <summary>
    /// Takes ten steps on a virtual clock: init, Add, Add, Tick, Pay, Paid, Tick, Crash, Ship, Tick. The first suggestion is
    /// cancelled, the second fails unhandled, and the charge succeeds on its third try.
    /// </summary>
    public static Store<Shop> Play(StoreOptions options)
    {
        var clock = new FakeTimeProvider(new(2026, 1, 5, 9, 30, 0, TimeSpan.Zero));
        var (tries, suggestions) = (0, new TaskCompletionSource<Seq<string>>());
        (options.TimeProvider, options.OnFault) = (clock, _ => { });
        options.Runners = EffectRunners.Default
            .With<Suggest, Seq<string>>((_, _) => new(suggestions.Task))
            .With<Charge, string>((charge, _) => ++tries < 3 ? throw new IOException($"The bank refused {charge.Card}.") : new("R-1001"));
        var store = App.Start(options);

        void Wait(int tenths) => Enumerable.Range(0, tenths).Iter(_ => clock.Advance(TimeSpan.FromMilliseconds(100)));

        Wait(2);
        store.Dispatch(Add("tea"));
        Wait(3);
        store.Dispatch(Add("scones"));
        Wait(2);
        suggestions.SetException(new TimeoutException("Search is down."));
        Wait(4);
        store.Dispatch(Flow.Fire(Trigger.Pay), "Pay");
        Wait(11);
        store.Dispatch(Crash);
        Wait(2);
        store.Dispatch(Flow.Fire(Trigger.Ship), "Ship");
        Wait(2);
        store.Dispatch(Tick);
        return store;
    }
}
