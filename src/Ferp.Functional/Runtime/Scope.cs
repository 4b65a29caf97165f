using LanguageExt;

namespace Ferp.Functional;

/// <summary>
/// Work that is cancelled together: waits, and scopes inside this one. A scope closes by itself when it has no members
/// and no strand on the interpreter's stack. Only the store's owner touches it.
/// </summary>
internal sealed class Scope
{
    private readonly Scope? parent;
    private readonly LinkedListNode<object>? seat;
    private LinkedList<object>? members;
    private bool held;

    private Scope(Scope? parent, Group? group, bool held)
    {
        (this.parent, this.held, Group) = (parent, held, group ?? parent?.Group);
        seat = parent?.Add(this);
    }

    public bool Cancelled { get; private set; }

    /// <summary>The nearest effect around this one that waits for all of its parts.</summary>
    public Group? Group { get; }

    /// <summary>Takes the scope out of the table that finds it by key.</summary>
    public Action? Unlist { get; set; }

    public static Scope NewRoot() => new(null, null, held: true);

    /// <summary>A scope that stays open, however empty, until it is closed.</summary>
    public static Scope Lasting(Loop loop) => new(loop.Root, null, held: true);

    /// <summary>Moves a strand into a new scope inside its own.</summary>
    public static Scope Open(Loop loop, ref Strand at, Group? group = null)
    {
        var scope = new Scope(at.Flow.Scope, group, held: false);
        scope.Hold(loop);
        at.Flow = at.Flow with { Scope = scope };
        return scope;
    }

    public LinkedListNode<object> Add(object member) => (members ??= new()).AddLast(member);

    /// <summary>Takes out a member that has ended. The scope stays open for whatever the running strand does next.</summary>
    public void Remove(Loop loop, LinkedListNode<object> member)
    {
        members!.Remove(member);
        Hold(loop);
    }

    public bool IsWithin(Scope other)
    {
        var scope = this;
        while (scope is not null && scope != other)
        {
            scope = scope.parent;
        }

        return scope is not null;
    }

    /// <summary>The last strand has left. If nothing is in flight either, closes, and goes on with what waited for that.</summary>
    public Eff? Release(Loop loop, ref Strand at)
    {
        held = false;
        if (Cancelled || members is { Count: > 0 })
        {
            return null;
        }

        Close(loop);
        if (Group is null || Group == parent!.Group)
        {
            return null;
        }

        at = Group.Outer with { Cause = at.Cause ?? Group.Outer.Cause };
        return loop.Interpreter.Resume(Group.Outcome, ref at);
    }

    /// <summary>Cancels from outside. Whatever waited for this scope goes on as a new turn, not in the canceller's.</summary>
    public void Cancel(Loop loop)
    {
        if (!Cancelled && parent is { Group: { } group, held: false })
        {
            Wait.Start(loop, new TickEffect(Effects.None), new(group.Outer.Flow with { Scope = parent }, group.Outer.Cause), limited: false);
        }

        Close(loop);
    }

    /// <summary>Ends the scope, and cancels whatever is left in it.</summary>
    public void Close(Loop loop)
    {
        if (!Cancelled)
        {
            Retire();
            parent!.Remove(loop, seat!);
            CancelMembers(loop);
        }
    }

    public void CancelMembers(Loop loop)
    {
        if (members is not { Count: > 0 })
        {
            return;
        }

        var all = Descendants();
        members.Clear();
        foreach (var member in all)
        {
            (member as Scope)?.Retire();
            (member as Wait)?.Cancel();
        }
    }

    /// <summary>Every scope and wait below this one, found without recursion.</summary>
    public List<object> Descendants()
    {
        List<object> all = [.. members ?? []];
        for (var i = 0; i < all.Count; i++)
        {
            if (all[i] is Scope { members: { } inner })
            {
                all.AddRange(inner);
            }
        }

        return all;
    }

    private void Retire()
    {
        Cancelled = true;
        Unlist?.Invoke();
    }

    private void Hold(Loop loop)
    {
        if (!held)
        {
            held = true;
            loop.Interpreter.Push(this);
        }
    }
}

/// <summary>A strand that waits for all the parts of an effect, and the first failure among them.</summary>
internal sealed class Group(Strand outer)
{
    public Strand Outer => outer;

    public Outcome Outcome { get; private set; } = Outcome.Success(Unit.Default);

    public bool TryFail(Outcome failure)
    {
        if (Outcome.Error is not null)
        {
            return false;
        }

        Outcome = failure;
        return true;
    }
}
