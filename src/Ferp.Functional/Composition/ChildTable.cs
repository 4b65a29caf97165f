namespace Ferp.Functional;

/// <summary>The scopes of the children that have work in flight. The store lets go of it when there are none.</summary>
internal sealed class ChildTable : ScopeTable<ChildPath>
{
    private readonly TurnLoop loop;
    private bool hasGrandchildren;

    public ChildTable(TurnLoop loop)
        : base(loop) => this.loop = loop;

    public void Tie(ChildPath place, CancelScope scope)
    {
        hasGrandchildren |= place.Parent is not null;
        Add(place, scope);
    }

    /// <summary>Cancels the work of a child and of all its own children.</summary>
    public void CancelFrom(ChildPath place)
    {
        if (hasGrandchildren)
        {
            Cancel(place.Contains);
        }
        else
        {
            Cancel(place);
        }
    }

    protected override void OnEmpty() => loop.Children = null;
}
