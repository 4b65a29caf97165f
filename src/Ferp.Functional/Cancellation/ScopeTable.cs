namespace Ferp.Functional;

/// <summary>The open scopes under each key, oldest first. A key is forgotten with its last scope.</summary>
internal class ScopeTable<TKey>(TurnLoop loop)
    where TKey : notnull
{
    private readonly HashSet<Entry> entries = [];

    public void Add(TKey key, CancelScope scope)
    {
        var entry = Find(key) ?? new(key);
        entries.Add(entry);
        var seat = entry.Scopes.AddLast(scope);
        scope.Listing = (entry, Leave);

        void Leave()
        {
            entry.Scopes.Remove(seat);
            if (entry.Scopes.Count == 0 && entries.Remove(entry) && entries.Count == 0)
            {
                OnEmpty();
            }
        }
    }

    public bool Lists(TKey key, CancelScope scope) => scope.Listing is { Entry: Entry entry } && entry == Find(key);

    /// <summary>Cancels the scopes under a key, except those that <paramref name="sparing"/> is itself a part of.</summary>
    public void Cancel(TKey key, CancelScope? sparing = null)
    {
        if (Find(key) is { } entry)
        {
            Cancel(entry.Scopes.Except(sparing?.Outwards() ?? []));
        }
    }

    public void Cancel(Func<TKey, bool> which) => Cancel(entries.Where(entry => which(entry.Key)).SelectMany(entry => entry.Scopes));

    protected virtual void OnEmpty()
    {
    }

    private Entry? Find(TKey key) => entries.TryGetValue(new(key), out var entry) ? entry : null;

    private void Cancel(IEnumerable<CancelScope> scopes)
    {
        foreach (var scope in scopes.ToArray())
        {
            scope.Cancel(loop);
        }
    }

    /// <summary>It keeps its key's hash, so that a key which has changed, or has begun to throw, can still be forgotten.</summary>
    private sealed class Entry(TKey key)
    {
        private readonly int hash = key.GetHashCode();

        public TKey Key => key;

        public LinkedList<CancelScope> Scopes => field ??= [];

        public override bool Equals(object? obj) => obj == this || (obj is Entry other && EqualityComparer<TKey>.Default.Equals(key, other.Key));

        public override int GetHashCode() => hash;
    }
}
