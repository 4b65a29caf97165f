using Ferp.Functional;
using Ferp.Orleans;

namespace Ferp.Benchmarks.Durability;

[GenerateSerializer, Immutable]
public sealed record Deposit(long Cents, string Reference);

/// <summary>The state that every contender stores: about 100 bytes of JSON.</summary>
[GenerateSerializer, Immutable]
public sealed record Account(string Owner, long Cents, int Deposits, string LastReference)
{
    public static Account New { get; } = new("Account of the north branch", 0, 0, "");

    public static Deposit Usual { get; } = new(250, "invoice-2030-000123");

    public static StoreKind<Account, Deposit> Kind { get; } = new("account");

    public static App<Account, Deposit> App { get; } = new(New, Effects.None, (deposit, account) => (account.With(deposit), Effects.None));

    public Account With(Deposit deposit) => this with { Cents = Cents + deposit.Cents, Deposits = Deposits + 1, LastReference = deposit.Reference };

    /// <summary>Runs callers side by side, each awaiting one call after another.</summary>
    public static Task CallAsync(int callers, int calls, Func<int, Task> call) => Task.WhenAll(Enumerable.Range(0, callers).Select(caller => Task.Run(async () =>
    {
        for (var i = caller; i < calls; i += callers)
        {
            await call(i);
        }
    })));

    /// <summary>Fails the run unless every deposit has been counted.</summary>
    public static void Expect(long sent, long counted) =>
        _ = sent == counted ? sent : throw new InvalidOperationException($"{sent} deposits were acknowledged, but {counted} were counted.");
}
