namespace Ferp.Functional;

/// <summary>Gives a part of a store to a user interface.</summary>
public static class SelectionExtensions
{
    /// <summary>Follows a part of the state, for data binding or for Rx, until the result is disposed or the store stops.</summary>
    /// <param name="store">The store.</param>
    /// <param name="select">Picks the part. It is called now, and then inside each step, so keep it pure and cheap.</param>
    /// <param name="context">Where changes are raised. The default is the caller's context, or the thread pool if the caller has none.</param>
    public static StoreSelection<TPart> Select<TState, TPart>(this Store<TState> store, Func<TState, TPart> select, SynchronizationContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(store);
        ArgumentNullException.ThrowIfNull(select);
        TPart first;
        using (store.Loop.Culture.Enter())
        {
            first = select(store.State);
        }

        var selection = new StoreSelection<TPart>(store.Loop, first, context ?? SynchronizationContext.Current ?? new());
        var listener = new SelectionListener<TState, TPart>((StepPipeline<TState>)store.Loop.Steps, select, first, selection);
        selection.Source = listener;
        listener.Listen();
        return selection;
    }

    private sealed class SelectionListener<TState, TPart>(StepPipeline<TState> steps, Func<TState, TPart> select, TPart last, StoreSelection<TPart> selection)
        : StateListener<TState>(steps)
    {
        public override void Close()
        {
            base.Close();
            selection.Complete();
        }

        protected override void OnState(TState state)
        {
            var part = select(state);
            if (!Sameness.Unchanged(last, part))
            {
                selection.Change(last = part);
            }
        }
    }
}
