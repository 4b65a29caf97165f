namespace Ferp.Functional;

/// <summary>Copies the scopes that a turn is already in to a rehearsal's stand-in, so that the turn's own steps cancel them there as they will in the store.</summary>
internal sealed class StandInScopes(TurnLoop real, TurnLoop standIn)
{
    private readonly Dictionary<CancelScope, CancelScope> copies = new() { [real.Root] = standIn.Root };

    public int Count => copies.Count;

    public CancelScope For(CancelScope scope)
    {
        foreach (var original in scope.Outwards().TakeWhile(each => !copies.ContainsKey(each)).Reverse())
        {
            var copy = copies[original] = CancelScope.Lasting(copies[original.Outwards().ElementAt(1)]);
            if (original.Cancelled)
            {
                copy.Close(standIn);
            }
            else if (original.Listing is KeyTable.Entry entry)
            {
                standIn.Keys.Add(entry.Key, copy);
            }
            else if (original.Listing is ChildTable.Node child)
            {
                ChildTable.Tie(standIn, child.Path, copy);
            }
        }

        return copies[scope];
    }

    /// <summary>Lists the store's subscriptions in the stand-in, if the turn belongs to one of them, and says whether it does.</summary>
    public bool TryFollow<TState>(Func<TState, IEnumerable<Sub?>> subscribe, TState state)
    {
        var sources = real.Subscriptions?.Sources() ?? [];
        if (sources.FindIndex(source => copies.ContainsKey(source.Run!.Owner.Scope)) is not (>= 0 and var index))
        {
            return false;
        }

        using var caller = real.Culture.Enter();
        (standIn.Subscriptions = new(standIn)).Follow(subscribe, state, null, null);
        var original = sources[index];
        var rank = sources.Take(index).Count(original.LooksLike);
        if (standIn.Subscriptions.Sources().Where(original.LooksLike).ElementAtOrDefault(rank)?.Run is not { } twin)
        {
            return false;
        }

        twin.Owner.Scope.OnEnd = () => copies[original.Run!.Owner.Scope].Close(standIn);
        standIn.Current = real.Current is EventTurn ? new EventTurn(twin, null) : null;
        return true;
    }
}
