namespace Ferp.Orleans;

/// <summary>What the activations of one kind on one silo share. What needs SQL is refused here.</summary>
internal abstract class HostedKind(string name)
{
    public string Name => name;

    public abstract bool IsInSql { get; }

    public abstract Activation Activate(StoreGrain grain, string key);

    public virtual Task<Found> FindAsync(string key) => throw Refusal.NeedsSql(name, "Reading a key without its grain");

    public virtual Task<Page> ListAsync(string? tag, string after) => throw Refusal.NeedsSql(name, "Listing keys");

    public virtual Task<long> CountAsync(string? tag) => throw Refusal.NeedsSql(name, "Counting keys");

    public virtual Task<Past[]> HistoryAsync(string key) => throw Refusal.NeedsSql(name, "A key's history");

    /// <exception cref="OrleansConfigurationException">The silo lacks something that the kind needs.</exception>
    public virtual void Validate()
    {
    }
}

internal abstract class HostedKind<TState, TMessage>(Kind<TState, TMessage> kind) : HostedKind(kind.Name)
    where TMessage : notnull
{
    public StateCodec<TState> Codec => kind.Codec;

    public MessageCodec<TMessage> Messages => field ??= new(Codec.Json);
}
