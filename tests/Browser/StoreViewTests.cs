using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Threading.Channels;
using Ferp.Blazor;
using Ferp.Persistence;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Infrastructure;
using Microsoft.AspNetCore.Components.Rendering;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;

namespace Ferp.Tests.Browser;

/// <summary>A view in Blazor's own renderer, with no browser.</summary>
public sealed class StoreViewTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly ServiceProvider services;
    private readonly HtmlRenderer renderer;
    private readonly Store<Seq<int>> store;
    private readonly Screen screen = new();

    public StoreViewTests()
    {
        services = new ServiceCollection().AddSingleton(screen).AddFerp(new App<Seq<int>>(Prelude.Seq(1, 2))).Services.BuildServiceProvider();
        renderer = new(services, NullLoggerFactory.Instance);
        store = services.GetRequiredService<Store<Seq<int>>>();
    }

    public void Dispose()
    {
        renderer.Dispose();
        services.Dispose();
    }

    [Fact]
    public async Task It_renders_again_only_when_its_own_part_changes()
    {
        await RenderAsync<Cell>();
        Assert.Equal(1, await screen.NextAsync());

        await store.DispatchAsync(Set(1, 20));
        await screen.SawTwenty.Task.WaitAsync(Patience);
        await store.DispatchAsync(Set(10, 20));

        Assert.Equal(10, await screen.NextAsync());
    }

    [Fact]
    public async Task A_new_parameter_selects_a_new_part_and_that_part_is_then_followed()
    {
        await RenderAsync<Cell>();

        await renderer.Dispatcher.InvokeAsync(() => screen.View.SetParametersAsync(ParameterView.FromDictionary(new Dictionary<string, object?> { ["Index"] = 1 })));
        await store.DispatchAsync(Set(1, 20));

        Assert.Equal((1, 2, 20), (await screen.NextAsync(), await screen.NextAsync(), await screen.NextAsync()));
    }

    [Fact]
    public async Task The_render_after_an_event_shows_what_the_event_dispatched()
    {
        await RenderAsync<Cell>();

        await renderer.Dispatcher.InvokeAsync(() => EventCallback.Factory.Create(screen.View, () => { store.Dispatch(Set(5, 2)); }).InvokeAsync());

        Assert.Equal((1, 5), (await screen.NextAsync(), await screen.NextAsync()));
    }

    [Fact]
    public async Task It_renders_in_its_own_ambient_context_and_not_in_that_of_whoever_dispatched()
    {
        screen.Ambient.Value = "page";
        await RenderAsync<Cell>();

        screen.Ambient.Value = "another visitor";
        await store.DispatchAsync(Set(5, 2));

        Assert.Equal((1, 5), (await screen.NextAsync(), await screen.NextAsync()));
        Assert.Equal("page", screen.RenderedIn);
    }

    [Fact]
    public async Task A_throw_from_Select_reaches_the_error_boundary()
    {
        await RenderAsync<Boundary>();

        await store.DispatchAsync(Set());

        Assert.IsType<InvalidOperationException>(await screen.Failure.Task.WaitAsync(Patience));
    }

    [Theory]
    [InlineData(nameof(EventCallback))]
    [InlineData(nameof(ParameterView))]
    public async Task A_row_whose_item_has_gone_is_removed_by_its_list_and_does_not_fail(string selectsFor)
    {
        var page = await renderer.Dispatcher.InvokeAsync(() => renderer.RenderComponentAsync<Rows>());
        var last = screen.View;

        await renderer.Dispatcher.InvokeAsync(() =>
        {
            store.Dispatch(Set(1));
            return selectsFor is nameof(EventCallback) ? EventCallback.Factory.Create(last, () => { }).InvokeAsync() : last.SetParametersAsync(ParameterView.Empty);
        });
        await store.DispatchAsync(Set(7));
        while (await screen.NextAsync() != 7)
        {
        }

        Assert.True(screen.IsCleanedUp);
        Assert.Equal("1", await renderer.Dispatcher.InvokeAsync(page.ToHtmlString));
    }

    [Fact]
    public async Task A_throw_from_the_first_Select_fails_the_render()
    {
        await store.DispatchAsync(Set());

        await Assert.ThrowsAsync<InvalidOperationException>(RenderAsync<Cell>);
    }

    [Fact]
    public async Task The_store_lets_go_of_a_removed_view_even_if_it_implements_IDisposable_afresh()
    {
        await RenderAsync<Cell>();

        await renderer.DisposeAsync();

        Assert.True(screen.IsCleanedUp);
        Assert.True(SpinWait.SpinUntil(() => IsCollected(screen.Shown), Patience), "The store still holds the view.");
    }

    [Fact]
    public async Task A_durable_store_is_first_shown_as_it_was_stored_and_starts_no_subscription_for_HTML()
    {
        var (storage, listened) = (new SlowStorage(new("stamp", 1, "[7]")), false);
        var app = new App<Seq<int>>(Prelude.Seq1(1)) { Subscribe = _ => [Subscriptions.Of<Seq<int>>(_ => Subscriptions.Cleanup(new Action(() => listened = true)))] };
        await using (var request = new ServiceCollection().AddSingleton(screen).AddScopedFerp(app).Persist(_ => storage).Services.BuildServiceProvider())
        {
            await using var html = new HtmlRenderer(request, NullLoggerFactory.Instance);
            var page = await html.Dispatcher.InvokeAsync(html.BeginRenderingComponent<Cell>);
            storage.MayRead.SetResult();
            await page.QuiescenceTask.WaitAsync(Patience);
        }

        Assert.Equal((7, false), (await screen.NextAsync(), listened));
    }

    [Theory]
    [InlineData("7", 7, 0)]
    [InlineData("\"from another version\"", 1, 1)]
    public async Task A_carried_state_takes_the_place_of_the_first_effect_unless_it_cannot_be_read(string json, int state, int warned)
    {
        List<string> warnings = [];
        var page = new ComponentStatePersistenceManager(NullLogger<ComponentStatePersistenceManager>.Instance);
        await page.RestoreStateAsync(new PageState("Ferp:server:System.Int32", json));
        var app = new App<int>(0, Effects.Act<int>(s => (s + 1, Effects.None)));
        var services = new ServiceCollection().AddSingleton(page.State);

        services.AddScopedFerp(app).CarryOver(carry => carry.Timeout = TimeSpan.FromSeconds(2));
        services.ConfigureFerp<int>().Prerender().Configure(options => options.OnWarning = warnings.Add);
        await using var circuit = services.BuildServiceProvider();

        Assert.Equal((state, warned), (circuit.GetRequiredService<Store<int>>().State, warnings.Count(warning => warning.Contains("cannot be read"))));
    }

    [Fact]
    public async Task An_app_that_was_not_added_is_named()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(RenderAsync<Stray>);

        Assert.Contains("Seq<Int32>:other", error.Message, StringComparison.OrdinalIgnoreCase);
        Assert.Contains("AddScopedFerp", error.Message);
    }

    [Fact]
    public void Prerendering_is_refused_for_a_store_that_a_whole_server_shares_and_so_is_a_limit_out_of_range()
    {
        var app = new App<int>(0);

        Assert.Contains("AddScopedFerp", Assert.Throws<InvalidOperationException>(() => new ServiceCollection().AddFerp(app).CarryOver()).Message);
        Assert.Contains("AddScopedFerp", Assert.Throws<InvalidOperationException>(() => new ServiceCollection().AddFerp(app).Prerender()).Message);
        Assert.Throws<ArgumentOutOfRangeException>("Timeout", () => new CarryOverOptions { Timeout = Timeout.InfiniteTimeSpan });
        Assert.Throws<ArgumentOutOfRangeException>("MaxCircuitBytes", () => new CarryOverOptions { MaxCircuitBytes = -1 });
    }

    private static bool IsCollected(WeakReference view)
    {
        GC.Collect();
        return !view.IsAlive;
    }

    private static Func<Seq<int>, (Seq<int>, Eff)> Set(params int[] cells) => _ => (cells.ToSeq(), Effects.None);

    private Task RenderAsync<TView>()
        where TView : IComponent => renderer.Dispatcher.InvokeAsync(async () => { await renderer.RenderComponentAsync<TView>(); });

    /// <summary>What the views have done.</summary>
    private sealed class Screen
    {
        public Channel<int> Renders { get; } = Channel.CreateUnbounded<int>();

        public TaskCompletionSource SawTwenty { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource<Exception> Failure { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public AsyncLocal<string> Ambient { get; } = new();

        public WeakReference Shown { get; } = new(null);

        public Cell View => (Cell)Shown.Target!;

        public string? RenderedIn { get; set; }

        public bool IsCleanedUp { get; set; }

        public Task<int> NextAsync() => Renders.Reader.ReadAsync().AsTask().WaitAsync(Patience);
    }

    private sealed class Cell(Screen screen) : StoreView<Seq<int>, int>, IDisposable
    {
        [Parameter]
        public int Index { get; set; }

        [SuppressMessage("Usage", "CA2215", Justification = "This is the mistake under test.")]
        void IDisposable.Dispose() => screen.IsCleanedUp = true;

        protected override int Select(Seq<int> state)
        {
            _ = state.Contains(20) && screen.SawTwenty.TrySetResult();
            return state.IsEmpty ? throw new InvalidOperationException("There are no cells.") : state[Index];
        }

        protected override void BuildRenderTree(RenderTreeBuilder builder)
        {
            (screen.Shown.Target, screen.RenderedIn) = (this, screen.Ambient.Value);
            screen.Renders.Writer.TryWrite(Part);
        }
    }

    private sealed class Rows : StoreView<Seq<int>, int>
    {
        protected override int Select(Seq<int> state) => state.Count;

        protected override void BuildRenderTree(RenderTreeBuilder builder)
        {
            builder.AddContent(0, Part);
            for (var index = 0; index < Part; index++)
            {
                builder.OpenComponent<Cell>(1);
                builder.AddComponentParameter(2, nameof(Cell.Index), index);
                builder.CloseComponent();
            }
        }
    }

    private sealed class SlowStorage(StoredState stored) : IStateStorage
    {
        public TaskCompletionSource MayRead { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public async ValueTask<StoredState?> ReadAsync(CancellationToken cancel)
        {
            await MayRead.Task;
            return stored;
        }

        public ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel) => new((stored = state) is not null);

        public ValueTask DisposeAsync() => default;
    }

    private sealed class PageState(string key, string json) : IPersistentComponentStateStore
    {
        public Task<IDictionary<string, byte[]>> GetPersistedStateAsync() =>
            Task.FromResult<IDictionary<string, byte[]>>(new Dictionary<string, byte[]> { [key] = Encoding.UTF8.GetBytes(json) });

        public Task PersistStateAsync(IReadOnlyDictionary<string, byte[]> state) => throw new NotSupportedException("This page is only read.");
    }

    private sealed class Stray : StoreView<Seq<int>, int>
    {
        protected override object StoreKey => "other";

        protected override int Select(Seq<int> state) => state.Count;
    }

    private sealed class Boundary(Screen screen) : ErrorBoundaryBase
    {
        protected override Task OnErrorAsync(Exception exception) => Task.FromResult(screen.Failure.TrySetResult(exception));

        protected override void BuildRenderTree(RenderTreeBuilder builder)
        {
            if (CurrentException is null)
            {
                builder.OpenComponent<Cell>(0);
                builder.CloseComponent();
            }
        }
    }
}
