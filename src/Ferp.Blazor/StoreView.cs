using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using Ferp.Functional;
using Microsoft.AspNetCore.Components;

namespace Ferp.Blazor;

/// <summary>A component that shows one part of a store's state, and renders again when that part changes.</summary>
public abstract class StoreView<TState, TPart> : ComponentBase, IDisposable, IAsyncDisposable
{
    // One signal stands for any number of steps, so a slow page holds no backlog.
    private readonly Channel<bool> steps = Channel.CreateBounded<bool>(1);
    private StoreLink<TState>? link;
    private IDisposable? watch;
    private IDisposable? place;
    private bool isReleased;

    /// <summary>The store, to dispatch to. It is there from <c>OnInitialized</c> on.</summary>
    protected Store<TState> Store => link?.Store ?? throw new InvalidOperationException(
        $"{GetType().Name} has no store yet. Use Store in OnInitialized or later, and have an override of SetParametersAsync call its base.");

    /// <summary>The part to show. It is selected before each render, and stays the same throughout one.</summary>
    protected TPart Part { get; private set; } = default!;

    /// <summary>The key that the app was added with, if it has one. It is read once, after the first parameters are set.</summary>
    protected virtual object? StoreKey => null;

    [Inject]
    private IServiceProvider Services { get; set; } = null!;

    /// <inheritdoc/>
    public override async Task SetParametersAsync(ParameterView parameters)
    {
        parameters.SetParameterProperties(this);
        link ??= StoreLink<TState>.Find(Services, StoreKey, isInteractive: () => RendererInfo.IsInteractive, () => AssignedRenderMode);
        await link.Opened;
        if (!isReleased && !TrySelect(out _))
        {
            await SelectAfterParentsAsync();
        }

        if (isReleased)
        {
            return;
        }

        Follow();
        var initialized = base.SetParametersAsync(ParameterView.Empty);

        // The component may just have dispatched, and a frame of the state before that would be a flash.
        Refresh();
        await initialized;
        await link.LoadedAsync();
        Refresh();
    }

    /// <summary>Stops following the store.</summary>
    public void Dispose()
    {
        Release();
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Stops following the store, and calls <see cref="Dispose(bool)"/>. An override must call this.</summary>
    public virtual ValueTask DisposeAsync()
    {
        // Blazor calls this one alone, and a component may have implemented IDisposable afresh.
        Release();
        ((IDisposable)this).Dispose();
        GC.SuppressFinalize(this);
        return default;
    }

    /// <summary>Picks the part. It runs on the component's own context, and may read its parameters and injected services.</summary>
    [SuppressMessage("Naming", "CA1716", Justification = "Components are not written in Visual Basic.")]
    protected abstract TPart Select(TState state);

    /// <summary>Brings <see cref="Part"/> up to date, so that the render after an event shows what the event dispatched. An override must call this.</summary>
    protected override bool ShouldRender()
    {
        if (watch is not null && !TrySelect(out _))
        {
            steps.Writer.TryWrite(true);
        }

        return true;
    }

    /// <summary>Releases what a derived component holds.</summary>
    protected virtual void Dispose(bool disposing)
    {
    }

    private void Follow()
    {
        if (watch is null)
        {
            // A count differs at every step. The part itself is not selected there, on a thread that must not read parameters.
            var count = 0L;
            watch = Store.Watch(_ => ++count, _ => steps.Writer.TryWrite(true));
            place = PageViews.Of(Services).Add(() => InvokeAsync(Refresh));
            _ = RefreshAfterStepsAsync();
        }
    }

    /// <summary>Calling InvokeAsync from the watch would render inside the store's turn, in the culture and the trace of whoever dispatched.</summary>
    private async Task RefreshAfterStepsAsync()
    {
        while (await steps.Reader.WaitToReadAsync())
        {
            steps.Reader.TryRead(out _);
            try
            {
                await InvokeAsync(RefreshOrFailAsync);
            }
            catch (Exception exception)
            {
                await DispatchExceptionAsync(exception);
            }
        }
    }

    /// <summary>Renders if the part has changed. A throw is left for <see cref="RefreshOrFailAsync"/> to meet again.</summary>
    private void Refresh()
    {
        if (!TryRefresh())
        {
            steps.Writer.TryWrite(true);
        }
    }

    private async Task RefreshOrFailAsync()
    {
        if (!TryRefresh() && await SelectAfterParentsAsync())
        {
            StateHasChanged();
        }
    }

    private bool TryRefresh()
    {
        if (isReleased)
        {
            return true;
        }

        var isSelected = TrySelect(out var hasChanged);
        if (hasChanged)
        {
            StateHasChanged();
        }

        return isSelected;
    }

    private bool TrySelect(out bool hasChanged)
    {
        try
        {
            var part = Select(Store.State);
            (hasChanged, Part) = (!Sameness.Unchanged(Part, part), part);
            return true;
        }
        catch (Exception)
        {
            hasChanged = false;
            return false;
        }
    }

    /// <summary>A row's item leaves the state before its list has rendered and removed the row. So a throw counts only in a view that outlives that.</summary>
    /// <returns>False if the view has been removed.</returns>
    private async Task<bool> SelectAfterParentsAsync()
    {
        // Inside a batch of renders, no other view could render yet.
        await Task.Yield();
        await PageViews.Of(Services).RefreshBeforeAsync(place);
        if (!isReleased)
        {
            Part = Select(Store.State);
        }

        return !isReleased;
    }

    private void Release()
    {
        isReleased = true;
        watch?.Dispose();
        place?.Dispose();
        steps.Writer.TryComplete();
    }
}
