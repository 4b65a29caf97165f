namespace Ferp.Functional;

/// <summary>The scopes of the children that have work in flight. The store lets go of it when there are none.</summary>
internal sealed class ChildTable : ScopeTable<Place>
{
    private readonly Loop loop;
    private bool hasGrandchildren;

    public ChildTable(Loop loop)
        : base(loop) => this.loop = loop;

    public void Tie(Place place, Scope scope)
    {
        hasGrandchildren |= place.Parent is not null;
        Add(place, scope);
    }

    /// <summary>Cancels the work of a child and of all its own children.</summary>
    public void CancelFrom(Place place)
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
