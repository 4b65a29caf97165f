using System.Runtime.CompilerServices;
using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>Work that yields an effect. <paramref name="Work"/> is one of the four forms that <see cref="Begin"/> knows.</summary>
internal sealed record DeferEffect(object Work, Func<Error, Eff>? OnError) : BuiltInEffect, IAsyncEffect, IPureContinuation, IPrintsOwnName
{
    public PendingKind Kind => PendingKind.Defer;

    internal override string DefaultName => Work is Delegate function ? Names.Of(function) : "Task";

    public static DeferEffect Of(object work, Func<Error, Eff>? onError, string? name)
    {
        ArgumentNullException.ThrowIfNull(work);
        return new(work, onError) { GivenName = name };
    }

    public void Begin(PendingEffect wait)
    {
        switch (Work)
        {
            case Func<CancellationToken, Task<Eff>> work:
                wait.Await(work(wait.Token));
                break;
            case Func<Task<Eff>> work:
                wait.Await(work());
                break;
            case Task<Eff> task:
                wait.Await(task);
                break;
            case Action<Action<Eff>, Action<Exception>> work when work.Method.IsDefined(typeof(AsyncStateMachineAttribute), inherit: false):
                throw new InvalidOperationException(
                    $"The deferred work '{Names.Of(this)}' is async void, so a throw in it would end the process. " +
                    "Write Defer(async cancel => effect) instead.");
            case Action<Action<Eff>, Action<Exception>> work:
                work(wait.Succeed, exception => wait.Fail(exception ?? new InvalidOperationException("The work was rejected with no exception.")));
                break;
        }
    }

    public Eff? Continue(ref Outcome outcome) =>
        outcome.Error is not { } error ? (Eff?)outcome.Value ?? throw Effects.NullFrom("deferred work", this)
        : OnError is not null ? OnError(error) ?? throw Effects.NullFrom("error handler of", this)
        : null;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Then(this);
        return PendingEffect.Start(loop, this, at);
    }

    internal override string Print(Printer print) => $"Defer({Names.Of(this)})";
}

internal sealed record RequeueEffect(Eff Ready) : BuiltInEffect, IAsyncEffect
{
    public PendingKind Kind => PendingKind.Tick;

    internal override string DefaultName => "Defer";

    public void Begin(PendingEffect wait) => wait.Succeed(Ready);

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => PendingEffect.Start(loop, this, at);

    internal override string Print(Printer print) => $"Defer({print.Print(Ready)})";
}

internal sealed record DelayFx<T>(TimeSpan Time, T Value) : BuiltInEffect<T>, IDelay
{
    public PendingKind Kind => PendingKind.Delay;

    object? IDelay.Value => Value;

    internal override string DefaultName => "Delay";

    public void Begin(PendingEffect wait)
    {
        if (Value is not OutboxNote)
        {
            wait.Loop.WarnIfLong(DefaultName, Time);
        }

        wait.Sleep(Time);
    }

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => Time > Durations.Longest ? throw Durations.TooLong(Time, null) : PendingEffect.Start(loop, this, at);

    internal override string Print(Printer print) => Value is Eff then ? $"Delay({Time}, {print.Print(then)})" : $"Delay({Time})";
}

/// <summary>Work that yields a value.</summary>
internal sealed record CallFx<T>(Func<CancellationToken, Task<T>> Work) : BuiltInEffect<T>, IAsyncEffect, IPrintsOwnName
{
    public PendingKind Kind => PendingKind.Defer;

    internal override string DefaultName => Names.Of(Work);

    public void Begin(PendingEffect wait) => wait.Await(Work(wait.Token));

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => PendingEffect.Start(loop, this, at);

    internal override string Print(Printer print) => $"Call({Names.Of(this)})";
}
