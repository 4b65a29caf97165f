namespace Ferp.Functional;

/// <summary>
/// The children that have work in flight, as a tree of the state's own shape. After a step it looks only at the keys that
/// have changed, so idle siblings cost nothing. The store lets go of it when it is empty.
/// </summary>
internal sealed class ChildTable(TurnLoop loop)
{
    private readonly Node root = new(null!, null, null!);

    /// <summary>Has a scope cancelled when a child goes.</summary>
    public static CancelScope Tie(TurnLoop loop, ChildPath place, CancelScope scope)
    {
        var table = loop.Children ?? new(loop);
        var node = table.Find(place, create: true)!;
        var seat = node.Scopes.AddLast(scope);
        (loop.Children, scope.Listing) = (table, node);
        scope.OnEnd = () =>
        {
            node.Scopes.Remove(seat);
            table.Trim(node);
        };
        return scope;
    }

    /// <summary>Cancels the work of each child that a step has removed or replaced, and of its own children.</summary>
    public void Follow(object? state, Restarts? restarts)
    {
        loop.Throttles?.Expire();
        List<CancelScope>? ended = null;
        FindRemoved(root, state, ref ended);
        foreach (var place in restarts?.Children ?? [])
        {
            try
            {
                Find(place, create: false)?.Collect(ended ??= []);
            }
            catch (Exception exception)
            {
                loop.Report(FaultKind.Effect, place.Slot.ChildType, exception, place: place);
            }
        }

        ended?.ForEach(scope => scope.Cancel(loop));
    }

    private void FindRemoved(Node parent, object? state, ref List<CancelScope>? ended)
    {
        foreach (var siblings in parent.Children)
        {
            foreach (var node in siblings.ChangedIn(state))
            {
                if (ChildScopes.TryFind(loop, node.Path, state, out var child))
                {
                    FindRemoved(node, child, ref ended);
                }
                else
                {
                    node.Collect(ended ??= []);
                }
            }
        }
    }

    private Node? Find(ChildPath? place, bool create)
    {
        if (place is null || Find(place.Parent, create) is not { } parent)
        {
            return place is null ? root : null;
        }

        var key = new HashedKey(place.Slot.Key);
        var siblings = parent.Children.Find(each => each.Slot.Identity.Equals(place.Slot.Identity));
        if (create && siblings is null)
        {
            parent.Children.Add(siblings = new(parent, place.Slot));
            parent.Siblings?.HasGrandchildren = true;
        }

        return siblings?.Nodes.GetValueOrDefault(key) ?? (create ? siblings!.Nodes[key] = new(place, siblings, key) : null);
    }

    private void Trim(Node node)
    {
        for (; node is { Scopes.Count: 0, Children: [], Siblings: { } siblings }; node = siblings.Parent)
        {
            if (siblings.Nodes.Remove(node.Key) && siblings.Nodes.Count == 0)
            {
                siblings.Parent.Children.Remove(siblings);
            }
        }

        loop.Children = root.Children is [] ? null : this;
    }

    /// <summary>One child, with its own work and those of its children that have some.</summary>
    internal sealed class Node(ChildPath path, Siblings? siblings, HashedKey key)
    {
        public ChildPath Path => path;

        public Siblings? Siblings => siblings;

        public HashedKey Key => key;

        public LinkedList<CancelScope> Scopes { get; } = [];

        public List<Siblings> Children { get; } = [];

        public void Collect(List<CancelScope> scopes)
        {
            scopes.AddRange(Scopes);
            foreach (var child in Children.SelectMany(each => each.Nodes.Values))
            {
                child.Collect(scopes);
            }
        }
    }

    /// <summary>The children of one definition in one parent.</summary>
    internal sealed class Siblings(Node parent, ChildSlot slot)
    {
        private const int FewEnoughToLookUp = 4;

        private object? map;

        public Node Parent => parent;

        public ChildSlot Slot => slot;

        public Dictionary<HashedKey, Node> Nodes { get; } = [];

        public bool HasGrandchildren { get; set; }

        /// <summary>Those that may have changed since the last step.</summary>
        public IEnumerable<Node> ChangedIn(object? state)
        {
            try
            {
                (var before, map) = (map, Nodes.Count > FewEnoughToLookUp ? slot.MapIn(state) : null);
                return before is not null && map is not null && MapDifference.Between(before, map) is { } changes && changes.TrueForAll(FindsItsNodes)
                    ? [.. changes.Select(change => Nodes.GetValueOrDefault(new(change.Key))).OfType<Node>()]
                    : Nodes.Values;
            }
            catch (Exception)
            {
                // Looking each one up reports the lens or the key that throws.
                map = null;
                return Nodes.Values;
            }
        }

        /// <summary>
        /// A map may take keys for one that are not equal, if the user wrote their comparison. Work may then be under
        /// another spelling of a changed key, which matters when a child or a grandchild may have gone.
        /// </summary>
        private bool FindsItsNodes(MapDifference.Change change) =>
            (!change.IsRemoval && !HasGrandchildren)
            || (slot.UsesEquals(map!) ?? (change.Key is IConvertible or Guid || map!.GetType().GetGenericTypeDefinition() == typeof(LanguageExt.HashMap<,>)));
    }
}
