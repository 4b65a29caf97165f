using Ferp.Functional;
using LanguageExt;

namespace Orders;

/// <summary>What a buyer asks for. The card is the gateway's token for it.</summary>
public sealed record Purchase(string Product, int Quantity, [property: Sensitive] string Email, [property: Sensitive] string Card, string Note)
{
    public static readonly Purchase None = new("", 0, "", "", "");
}

public abstract record OrderMessage;
public sealed record Place(Purchase Purchase, int Cents) : OrderMessage, IRepliesWith<bool>;
public sealed record Reserved : OrderMessage;
public sealed record SoldOut : OrderMessage;
public sealed record GraceOver : OrderMessage;
public sealed record Remind : OrderMessage;
public sealed record Charged(string Payment, bool Paid) : OrderMessage;
public sealed record Cancel : OrderMessage, IRepliesWith<bool>;
public sealed record Dispatched(string Tracking) : OrderMessage;
public sealed record Repaid : OrderMessage;

public abstract record StockMessage;
public sealed record Hold(string Order, int Units) : StockMessage;
public sealed record Release(string Order) : StockMessage;
public sealed record Sell(string Order) : StockMessage;
public sealed record Restock(int Units) : StockMessage;

/// <summary>Asks the gateway for the money. Its webhook says how that went.</summary>
public sealed record Charge(string Order, [property: Sensitive] string Card, int Cents) : Request<Unit>;

public sealed record Refund(string Order, string Payment, int Cents) : Request<Unit>, IReportsBack<Unit>
{
    public object Answered(Unit result) => new Repaid();
}

/// <summary>Hands a parcel to the shipper, who answers with its tracking number.</summary>
public sealed record Ship(string Order, string Product, int Quantity, string Note) : Request<string>, IReportsBack<string>
{
    public object Answered(string result) => new Dispatched(result);
}

public sealed record Mail(string Order, [property: Sensitive] string To, string Template) : Request<Unit>;
