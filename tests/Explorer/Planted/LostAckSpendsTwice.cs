namespace Ferp.Tests.Exploring.Planted;

/// <summary>A transfer retries on a version conflict, which its own earlier try caused when that try's answer was lost.</summary>
internal sealed class LostAckSpendsTwice(bool mended) : PlantedApp<LostAckSpendsTwice.Wallet>
{
    public override int Shortest => 6;

    public override Explorer<Wallet> Explorer => new App<Wallet>(new Wallet(0, false)).Explore()
        .Dispatch(Gen.Choose(1, 40), Spend, when: s => !s.Busy)
        .Answer((Read _, World world) => (world.Fake<Account>().Version, world.Fake<Account>().LastOrder))
        .Answer((Debit debit, World world) => world.Fake<Account>().Take(debit))
        .MayFail<Debit>()
        .MayLoseAnswer<Debit>()
        .Always("each order is debited once", (_, world) => world.Served<Debit>().Map(debit => debit.Order).Distinct().Count == world.Served<Debit>().Count);

    private static (Wallet, Eff) Spent(Wallet s) => (s with { Busy = false }, Effects.None);

    private Func<Wallet, (Wallet, Eff)> Spend(int amount) => s => (new(s.Orders + 1, true), Transfer(s.Orders + 1, amount).Match(_ => Act(Spent), _ => Act(Spent)));

    private Fx<Unit> Transfer(int order, int amount) => new Read().Bind(account =>
        mended && account.LastOrder == order ? Effects.Pure(unit) : new Debit(order, amount, account.Version)
            .Catch(error => error.ToException() is IOException ? new Debit(order, amount, account.Version) : Effects.Fail<Unit>(error))
            .Catch(error => error.ToException() is InvalidOperationException ? Transfer(order, amount) : Effects.Fail<Unit>(error)));

    internal sealed record Wallet(int Orders, bool Busy);

    private sealed record Read : Request<(int Version, int LastOrder)>;

    private sealed record Debit(int Order, int Amount, int Version) : Request<Unit>;

    private sealed class Account
    {
        public int Version { get; private set; }

        public int LastOrder { get; private set; }

        public Unit Take(Debit debit)
        {
            (Version, LastOrder) = debit.Version == Version ? (Version + 1, debit.Order) : throw new InvalidOperationException("Conflict.");
            return unit;
        }
    }
}
