using System.Runtime.CompilerServices;

namespace Ferp.Blazor;

/// <summary>The views of one page, oldest first, so that a view comes after every view that it is inside.</summary>
internal sealed class PageViews
{
    private static readonly ConditionalWeakTable<IServiceProvider, PageViews> Pages = [];

    private readonly LinkedList<Place> places = [];

    /// <summary>A page is known by its DI scope.</summary>
    public static PageViews Of(IServiceProvider services) => Pages.GetOrCreateValue(services);

    /// <summary>Lists a view, by the function that brings it up to date, until the result is disposed.</summary>
    public IDisposable Add(Func<Task> refresh)
    {
        var place = new Place(places, refresh);
        lock (places)
        {
            places.AddLast(place.Node);
        }

        return place;
    }

    /// <summary>Brings up to date each view that is older than one, or every view if that one is not listed yet. It stops once that one is removed.</summary>
    public async Task RefreshBeforeAsync(IDisposable? view)
    {
        Place[] older;
        lock (places)
        {
            older = [.. places.TakeWhile(place => place != view)];
        }

        foreach (var place in older.TakeWhile(_ => view is not Place { Node.List: null }))
        {
            await place.Refresh();
        }
    }

    private sealed class Place : IDisposable
    {
        private readonly LinkedList<Place> places;

        public Place(LinkedList<Place> places, Func<Task> refresh) => (this.places, Refresh, Node) = (places, refresh, new(this));

        public Func<Task> Refresh { get; }

        public LinkedListNode<Place> Node { get; }

        public void Dispose()
        {
            lock (places)
            {
                Node.List?.Remove(Node);
            }
        }
    }
}
