using LanguageExt.Common;

namespace Ferp.Tests.Exploring.Stores;

#pragma warning disable FERP017 // A reply of the wrong type is here for the test store to find.

internal sealed record Book : IRepliesWith<bool>;

internal sealed record Quote(string Sku) : IRepliesWith<decimal>;

internal sealed record Hold(int Seats);

internal sealed record Deposit(decimal Amount) : Request<string>, IReportsBack<string>
{
    public object? Answered(string result) => "paid";

    public object? Failed(Error failure) => "declined";
}

/// <summary>An app that replies, has a deadline and an outbox, and tells another key.</summary>
internal sealed record Booking(string Status = "new")
{
    public static readonly TimeSpan Term = TimeSpan.FromDays(90);

    public static readonly Eff Tell = new OutboxEffect(new TellRequest("seats", "row 1", new Hold(1)));

    public static readonly App<Booking, object> App = new(new Booking(), Update)
    {
        Subscribe = s => [s.Status == "held" ? Subscriptions.Deadline("lapse", Term, Effects.Send("lapsed")) : null],
    };

    private static (Booking, Eff) Update(object message, Booking s) => message switch
    {
        Book when s.Status == "new" => (new("held"), Effects.Batch(Tell, Effects.Outbox(new Audit("held")), Effects.Reply(true))),
        Book => (s, Effects.Reply(false)),
        Quote quote => (s, new GetPrice(quote.Sku).Map(price => price > 0 ? Effects.Reply(price) : price == 0 ? Effects.None : Effects.Reply("free"))),
        decimal amount => (s, Effects.Outbox(new Deposit(amount))),
        _ => (new((string)message), Effects.None),
    };
}
