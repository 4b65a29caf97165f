using Ferp.Functional;
using Microsoft.AspNetCore.Components;

namespace Timers.Components;

/// <summary>A component that shows one part of the circuit's state, and renders again when that part changes.</summary>
public abstract class StoreView<TState, TPart> : ComponentBase, IDisposable
{
    private IDisposable? watch;

    [Inject]
    protected Store<TState> Store { get; set; } = null!;

    protected TPart Part { get; private set; } = default!;

    public void Dispose()
    {
        watch?.Dispose();
        GC.SuppressFinalize(this);
    }

    protected abstract TPart Select(TState state);

    protected override void OnInitialized()
    {
        Part = Select(Store.State);

        // A step may be taken on any thread, and InvokeAsync moves to the circuit's.
        watch = Store.Watch(Select, part => _ = InvokeAsync(() =>
        {
            Part = part;
            StateHasChanged();
        }));
    }
}
