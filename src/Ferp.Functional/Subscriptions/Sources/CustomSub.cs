namespace Ferp.Functional;

/// <summary>A user's own source. <paramref name="source"/> is one of the forms that <see cref="Start"/> knows.</summary>
internal sealed class CustomSub<TState, TArg>(Delegate source, TArg argument) : Sub
{
    private readonly Delegate source = source ?? throw new ArgumentNullException(nameof(source));
    private readonly TArg argument = argument;

    internal override string DefaultName => Names.Of(source);

    internal override Delegate Function => source;

    internal override object? Argument => argument;

    internal override bool IsCopyOf(Sub other) =>
        other is CustomSub<TState, TArg> custom && ReferenceEquals(source, custom.source) && ReferenceEquals(Traits, custom.Traits)
        && Sameness.Identical(argument, custom.argument);

    internal override object? Start(SourceRun run)
    {
        if (run.Loop.Steps.TypeAt(run.Place) is var actual && actual != typeof(TState))
        {
            throw new InvalidOperationException(
                $"The subscription '{Names.Of(this)}' is for {Names.Of(typeof(TState))}, but was listed where the state is " +
                $"{Names.Of(actual)}. List it in its own app, or lift it with a Child's Subscribe.");
        }

        var dispatcher = new SourceDispatcher<TState>(run);
        var cleanup = source switch
        {
            Func<IDispatcher<TState>, TArg, CancellationToken, Task> loop => SourceTask.Start(run, cancel => loop(dispatcher, argument, cancel)),
            Func<IDispatcher<TState>, CancellationToken, Task> loop => SourceTask.Start(run, cancel => loop(dispatcher, cancel)),
            Func<IDispatcher<TState>, TArg, object> start => start(dispatcher, argument),
            _ => ((Func<IDispatcher<TState>, object>)source)(dispatcher),
        };

        // A task is disposable, so the compiler takes it for a cleanup.
        return cleanup is not Task ? cleanup : throw new InvalidOperationException(
            $"The source of '{Names.Of(this)}' returns a task but takes no CancellationToken, so nothing could stop it. Add one as its last parameter.");
    }

    private protected override bool HasSameSource(Sub other) =>
        other is CustomSub<TState, TArg> custom && Functions.Same(source, custom.source) && Sameness.Equivalent(argument, custom.argument);
}

/// <summary>A source's way into the store, which goes dead when the source is stopped.</summary>
internal sealed class SourceDispatcher<TState>(SourceRun run) : IDispatcher<TState>
{
    public bool Dispatch(Func<TState, (TState, Eff)> action, string? name = null) => Run(Effects.Act(action, name));

    public ValueTask<TState> DispatchAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default) =>
        RunAsync(Effects.Act(action, name), cancel);

    public bool Run(Eff effect) => run.Offer(new EventTurn(run, Effects.Required(effect)));

    public ValueTask<TState> RunAsync(Eff effect, CancellationToken cancel = default) =>
        new EventTurn(run, Effects.Required(effect)).SendAsync<TState>(run.Loop, cancel);
}
