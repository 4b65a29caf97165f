using Orleans.Runtime;

namespace Ferp.Benchmarks.Durability;

public interface IAccountGrain : IGrainWithStringKey
{
    Task<Account> DepositAsync(Deposit deposit);
}

/// <summary>The grain that one would write by hand: it stores the same state before it answers with it.</summary>
public sealed class AccountGrain([PersistentState("account")] IPersistentState<Account> stored) : Grain, IAccountGrain
{
    public async Task<Account> DepositAsync(Deposit deposit)
    {
        stored.State = (stored.RecordExists ? stored.State : Account.New).With(deposit);
        await stored.WriteStateAsync();
        return stored.State;
    }
}
