namespace Ferp.Functional;

/// <summary>
/// Work that is cancelled together: waits, and scopes inside this one. A scope closes by itself when it has no members
/// and no cursor on the interpreter's stack. Only the store's owner touches it.
/// </summary>
internal sealed class CancelScope
{
    private const int MaxKeysInLoop = 32;

    private CancelScope? parent;
    private LinkedListNode<object>? seat;
    private LinkedList<object>? members;
    private bool held;

    private CancelScope(CancelScope? parent, CompletionGroup? group, bool held)
    {
        (this.parent, this.held, Group) = (parent, held, group ?? parent?.Group);
        seat = parent?.Add(this);
    }

    public bool Cancelled { get; private set; }

    /// <summary>The nearest effect around this one that waits for all of its parts.</summary>
    public CompletionGroup? Group { get; }

    /// <summary>What it is the scope of: the entry of a key or of a child, or the run of a source.</summary>
    public object? Listing { get; set; }

    /// <summary>Called once, when it is closed or cancelled.</summary>
    public Action? OnEnd { get; set; }

    public bool IsEmpty => members is not { Count: > 0 };

    private CompletionGroup? OwnGroup => Group == parent!.Group ? null : Group;

    /// <summary>The listed scope that is all there is in this one, if that is so.</summary>
    private CancelScope? SoleListed => !held && members is { Count: 1, First.Value: CancelScope { Listing: not null } only } ? only : null;

    public static CancelScope NewRoot() => new(null, null, held: true);

    /// <summary>A scope that stays open, however empty, until it is closed.</summary>
    public static CancelScope Lasting(CancelScope parent) => new(parent, null, held: true);

    /// <summary>Moves a cursor into a new scope inside its own.</summary>
    public static CancelScope Open(TurnLoop loop, ref EffectCursor at, CompletionGroup? group = null)
    {
        var scope = new CancelScope(at.Owner.Scope, group, held: false);
        scope.Hold(loop);
        at.Owner = at.Owner with { Scope = scope };
        return scope;
    }

    public LinkedListNode<object> Add(object member) => (members ??= new()).AddLast(member);

    /// <summary>Takes out a member that has ended. The scope stays open for whatever the running cursor does next.</summary>
    public void Remove(TurnLoop loop, LinkedListNode<object> member)
    {
        members!.Remove(member);
        Hold(loop);
    }

    /// <summary>This scope and each one around it.</summary>
    public IEnumerable<CancelScope> Outwards()
    {
        for (var scope = this; scope is not null; scope = scope.parent)
        {
            yield return scope;
        }
    }

    /// <summary>Whether it is a scope, or inside it.</summary>
    public bool IsWithin(CancelScope outer)
    {
        var scope = this;
        while (scope is not null && scope != outer)
        {
            scope = scope.parent;
        }

        return scope is not null;
    }

    /// <summary>The last cursor has left. If nothing is in flight either, closes, and goes on with what waited for that.</summary>
    public Eff? Release(TurnLoop loop, ref EffectCursor at)
    {
        held = false;
        if (Cancelled || !IsEmpty)
        {
            DropIfRepeated(loop);
            return null;
        }

        var outcome = OwnGroup?.Take();
        Close(loop);
        if (outcome is null)
        {
            return null;
        }

        at = Group!.Outer with { Cause = at.Cause ?? Group.Outer.Cause };
        return loop.Interpreter.Resume(outcome.Value, ref at);
    }

    /// <summary>Cancels from outside. Whatever waited for this scope goes on as a new turn, not in the canceller's.</summary>
    public void Cancel(TurnLoop loop)
    {
        if (!Cancelled && parent is { Group: { } group, held: false })
        {
            PendingEffect.Start(loop, new RequeueEffect(Effects.None), new(group.Outer.Owner with { Scope = parent }, group.Outer.Cause), limited: false);
        }

        Close(loop);
    }

    /// <summary>Ends the scope, and cancels whatever is left in it.</summary>
    public void Close(TurnLoop loop)
    {
        if (!Cancelled)
        {
            Retire(loop);
            parent!.Remove(loop, seat!);
            CancelMembers(loop);
        }
    }

    public void CancelMembers(TurnLoop loop)
    {
        if (IsEmpty)
        {
            return;
        }

        var all = Descendants();
        members!.Clear();
        foreach (var member in all)
        {
            (member as CancelScope)?.Retire(loop);
            (member as PendingEffect)?.Cancel();
        }
    }

    /// <summary>Every scope and wait below this one, found without recursion.</summary>
    public List<object> Descendants()
    {
        List<object> all = [.. members ?? []];
        for (var i = 0; i < all.Count; i++)
        {
            if (all[i] is CancelScope { members: { } inner })
            {
                all.AddRange(inner);
            }
        }

        return all;
    }

    /// <summary>
    /// A loop that goes round under its own keys nests a scope for each round. One whose key is repeated further in, with
    /// nothing else in between, covers no work of its own, so it steps out and the loop needs constant memory.
    /// </summary>
    private void DropIfRepeated(TurnLoop loop)
    {
        var repeat = Cancelled || Listing is null ? null : SoleListed;
        for (var looked = 1; repeat is not null && repeat.Listing != Listing; looked++)
        {
            repeat = looked < MaxKeysInLoop ? repeat.SoleListed : null;
        }

        if (repeat is not null && SoleListed is { } only)
        {
            members!.Clear();
            (only.parent, only.seat, seat!.Value) = (parent, seat, only);
            Retire(loop);
            parent!.Hold(loop);
        }
    }

    private void Retire(TurnLoop loop)
    {
        Cancelled = true;
        OnEnd?.Invoke();
        OwnGroup?.End(loop);
    }

    private void Hold(TurnLoop loop)
    {
        if (!held)
        {
            held = true;
            loop.Interpreter.Push(this);
        }
    }
}
