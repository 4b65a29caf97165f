using System.Diagnostics;
using Ferp.Telemetry;

namespace Ferp.Tests.Properties.Model;

/// <summary>The ways to run a store. Every law must hold in each.</summary>
public enum Mode
{
    Bare,
    Observed,
    Watched,
    Traced,
    Durable,
    Child,
}

/// <summary>A class of laws, which has a subclass for each mode. Every store that its rigs make runs in that mode.</summary>
public abstract class InMode
{
    private static readonly AsyncLocal<Mode> Ambient = new();

    protected InMode(Mode mode) => Ambient.Value = mode;

    public static Mode Current => Ambient.Value;

    public static T With<T>(Mode mode, Func<T> work)
    {
        (var before, Ambient.Value) = (Current, mode);
        var result = work();
        Ambient.Value = before;
        return result;
    }
}

/// <summary>A store in the current mode. As a child, the whole app is lifted through the identity lens.</summary>
public sealed class ModeStore<TState> : IDispatcher<TState>, IAsyncDisposable
{
    private static readonly Child<TState, TState> Whole = Child.Of(Lens<TState, TState>.New(whole => whole, part => _ => part));

    private readonly bool lifts = InMode.Current is Mode.Child;

    public ModeStore(App<TState> app, StoreOptions? options = null)
    {
        options ??= new();
        switch (InMode.Current)
        {
            case Mode.Observed:
                app = app with { Observe = app.Observe + (_ => { }), Subscribe = app.Subscribe ?? (_ => []) };
                break;
            case Mode.Watched:
                options.Watchers = [.. options.Watchers, new Reader()];
                break;
            case Mode.Traced:
                Tracing.Listen();
                options.UseTelemetry();
                break;
            case Mode.Child:
                app = app with { InitialEffect = Whole.Lift(app.InitialEffect), Subscribe = app.Subscribe is { } subscribe ? state => [Whole.Subscribe(state, subscribe)] : null };
                break;
        }

        Real = new(app, options);
        _ = Real.Open(app.Initial, app.InitialEffect, Storage = InMode.Current is Mode.Durable ? new() : null);
        _ = InMode.Current is Mode.Observed ? Real.Watch(state => state, _ => { }) : null;
    }

    public Store<TState> Real { get; }

    public MemoryStorage<TState>? Storage { get; }

    public TState State => Real.State;

    internal TurnLoop Loop => Real.Loop;

    public static implicit operator Store<TState>(ModeStore<TState> store) => store.Real;

    public bool Dispatch(Func<TState, (TState, Eff)> action, string? name = null) => lifts ? Run(Effects.Act(action, name)) : Real.Dispatch(action, name);

    public ValueTask<TState> DispatchAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default) =>
        lifts ? RunAsync(Effects.Act(action, name), cancel) : Real.DispatchAsync(action, name, cancel);

    public bool Run(Eff effect) => Real.Run(Lift(effect));

    public ValueTask<TState> RunAsync(Eff effect, CancellationToken cancel = default) => Real.RunAsync(Lift(effect), cancel);

    public ValueTask<TState> SettleAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default) =>
        lifts ? SettleAsync(Effects.Act(action, name), cancel) : Real.SettleAsync(action, name, cancel);

    public ValueTask<TState> SettleAsync(Eff effect, CancellationToken cancel = default) => Real.SettleAsync(Lift(effect), cancel);

    public Task<TReply> AskAsync<TReply>(Eff effect, CancellationToken cancel = default) => Real.AskAsync<TReply>(Lift(effect), cancel).AsTask();

    public Task IdleAsync(CancellationToken cancel = default) => Real.IdleAsync(cancel);

    public Task<TState> WaitForAsync(Func<TState, bool> condition, CancellationToken cancel = default) => Real.WaitForAsync(condition, cancel);

    public IDisposable Watch<TPart>(Func<TState, TPart> select, Action<TPart> onChange) => Real.Watch(select, onChange);

    public Task StopAsync(CancellationToken cancel = default) => Real.StopAsync(cancel);

    public ValueTask DisposeAsync() => Real.DisposeAsync();

    private Eff Lift(Eff effect) => lifts ? Whole.Lift(effect) : effect;

    private sealed class Reader : StoreWatcher
    {
        public override void OnBegan(Occurrence occurrence) => occurrence[this] = occurrence.Name;

        public override void OnEnded(Occurrence occurrence) => Assert.Equal(occurrence.Name, occurrence[this]);
    }
}

/// <summary>Storage that answers at once, and can be down.</summary>
public sealed class MemoryStorage<TState> : ICommitter<TState>
{
    private TaskCompletionSource? outage;

    public List<TState> Stored { get; } = [];

    public TState Latest { get; private set; } = default!;

    public int Tries { get; private set; }

    public Func<TState, bool> Refuses { get; set; } = _ => false;

    public void GoDown() => outage ??= new();

    public void ComeBack() => Interlocked.Exchange(ref outage, null)?.SetResult();

    ValueTask ICommitter<TState>.CommitAsync(Commit<TState> commit, CancellationToken cancel)
    {
        var state = commit.State;
        Tries++;
        Stored.Add(Latest = outage is not null ? throw new IOException("down") : Refuses(state) ? throw new OverflowException("unstorable") : state);
        return default;
    }

    bool ICommitter<TState>.IsRefusal(Exception failure) => failure is OverflowException;

    Task? ICommitter<TState>.WhenBack() => outage?.Task;
}

file static class Tracing
{
    private static readonly Lazy<ActivityListener> Listener = new(() =>
    {
        var listener = new ActivityListener { ShouldListenTo = source => source.Name == "Ferp", Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded };
        ActivitySource.AddActivityListener(listener);
        return listener;
    });

    public static void Listen() => _ = Listener.Value;
}
