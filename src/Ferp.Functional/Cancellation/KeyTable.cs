namespace Ferp.Functional;

/// <summary>A user's key, made private to the child that uses it.</summary>
internal readonly record struct ScopeKey(ChildPath? Place, object Key);

/// <summary>A key with its hash, so that one which has changed, or has begun to throw, can still be taken out of a table.</summary>
internal sealed class HashedKey(object? key)
{
    private readonly int hash = key?.GetHashCode() ?? 0;

    public object? Key => key;

    public override bool Equals(object? obj) => obj == this || (obj is HashedKey other && Equals(key, other.Key));

    public override int GetHashCode() => hash;
}

/// <summary>The open scopes under each key, oldest first. A key is forgotten with its last scope.</summary>
internal sealed class KeyTable(TurnLoop loop)
{
    private readonly Dictionary<HashedKey, Entry> entries = [];

    public void Add(ScopeKey key, CancelScope scope)
    {
        var hashed = new HashedKey(key);
        var entry = entries.GetValueOrDefault(hashed) ?? (entries[hashed] = new(hashed));
        var seat = entry.Scopes.AddLast(scope);
        (scope.Listing, scope.OnEnd) = (entry, Leave);

        void Leave()
        {
            entry.Scopes.Remove(seat);
            if (entry.Scopes.Count == 0)
            {
                entries.Remove(entry.Hashed);
            }
        }
    }

    /// <summary>Cancels the scopes under a key, except those that <paramref name="sparing"/> is itself a part of.</summary>
    public void Cancel(ScopeKey key, CancelScope? sparing = null)
    {
        if (entries.GetValueOrDefault(new(key))?.Scopes is not { } open)
        {
            return;
        }

        // Cancelling changes the list, so it is copied first. Most keys have one scope, for which a set is not worth making.
        CancelScope[] doomed = open is { Count: 1, First.Value: var only }
            ? sparing?.IsWithin(only) == true ? [] : [only]
            : [.. open.Except(sparing?.Outwards() ?? [])];
        foreach (var scope in doomed)
        {
            scope.Cancel(loop);
        }
    }

    internal sealed class Entry(HashedKey hashed)
    {
        public HashedKey Hashed => hashed;

        public ScopeKey Key => (ScopeKey)hashed.Key!;

        public LinkedList<CancelScope> Scopes { get; } = [];
    }
}
