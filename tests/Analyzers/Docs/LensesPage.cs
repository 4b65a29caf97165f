using Ferp.Functional;
using Ferp.StateMachines;
using LanguageExt;

namespace Ferp.Tests.Analyzers.Docs;

enum Status { Open, Paid }

record Line(int Count);

[Lenses]
partial record Order(Status Status, HashMap<string, Line> Lines)
{
    public static readonly Children<Order, string, Line> EachLine = Child.Keyed(Lenses.Lines);

    public static readonly Machine<Order, Status, string> Flow = new("Order", Lenses.Status, (machine, _) =>
        machine.Configure(Status.Open).Permit("pay", Status.Paid));
}

public class LensesPage
{
    static readonly Lens<Order, Status> ByHand = Lens<Order, Status>.New(s => s.Status, status => s => s with { Status = status });

    [Fact]
    public void A_generated_lens_does_what_one_written_by_hand_does()
    {
        var order = new Order(Status.Open, Prelude.Empty);

        Order paid = Order.Lenses.Status.Set(Status.Paid, order);
        Status status = Order.Lenses.Status.Get(paid);

        Assert.Equal(Status.Paid, status);
        Assert.Equal(ByHand.Set(Status.Paid, order), paid);
        Assert.Equal(paid, Order.Flow.Fire("pay")(order).Item1);
    }
}
