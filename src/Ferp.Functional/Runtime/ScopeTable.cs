namespace Ferp.Functional;

/// <summary>The open scopes under each key, oldest first. A key is forgotten with its last scope.</summary>
internal sealed class ScopeTable<TKey>(Loop loop, Action? onEmpty = null)
    where TKey : notnull
{
    private readonly Dictionary<TKey, LinkedList<Scope>> scopes = [];

    public void Add(TKey key, Scope scope)
    {
        if (!scopes.TryGetValue(key, out var list))
        {
            scopes[key] = list = new();
        }

        var seat = list.AddLast(scope);
        scope.Unlist = () =>
        {
            list.Remove(seat);
            if (list.Count == 0 && scopes.Remove(key) && scopes.Count == 0)
            {
                onEmpty?.Invoke();
            }
        };
    }

    public bool Holds(TKey key, Scope scope) => scope.Unlist is not null && scopes.TryGetValue(key, out var list) && list.Contains(scope);

    /// <summary>Cancels the scopes under a key, except those that <paramref name="sparing"/> is itself a part of.</summary>
    public void Cancel(TKey key, Scope? sparing = null)
    {
        foreach (var scope in scopes.TryGetValue(key, out var list) ? list.ToArray() : [])
        {
            if (sparing?.IsWithin(scope) != true)
            {
                scope.Cancel(loop);
            }
        }
    }

    public void Cancel(Func<TKey, bool> which)
    {
        foreach (var key in scopes.Keys.Where(which).ToArray())
        {
            Cancel(key);
        }
    }
}
