namespace Ferp.Functional;

/// <summary>An effect that is a step: an action, or a message for the update function.</summary>
internal abstract record ActionEffect : BuiltInEffect
{
    internal virtual Delegate? Function => null;

    /// <summary>Applies the step to a state, or throws to say why it cannot be applied to this type of state.</summary>
    internal abstract (TState, Eff) Apply<TState>(TState state, Update<TState>? update);

    internal sealed override Eff? Start(TurnLoop loop, ref EffectCursor at) => loop.Interpreter.TryTakeStep(this, at) ? loop.Steps.Step(this, ref at) : null;

    private protected InvalidOperationException WrongState(Type own, Type found) => new(
        $"The action '{Names.Of(this)}' is for {Names.Of(own)}, but was run where the state is " +
        $"{Names.Of(found)}. Dispatch it to its own store, or lift it with a Child.");
}

internal sealed record ActEffect<TState>(Func<TState, (TState, Eff)> Action) : ActionEffect
{
    internal override string DefaultName => Names.Of(Action);

    internal override Delegate Function => Action;

    internal override (TOwner, Eff) Apply<TOwner>(TOwner state, Update<TOwner>? update) =>
        this is ActEffect<TOwner> own ? own.Action(state) : throw WrongState(typeof(TState), typeof(TOwner));

    internal override string Print(Printer print) => $"Act({Names.Of(this)})";

    public bool Equals(ActEffect<TState>? other) => other is not null && Functions.Same(Action, other.Action);

    public override int GetHashCode() => Functions.Hash(Action);
}

internal record SendEffect(object Message) : ActionEffect
{
    internal override string DefaultName => Message is Enum ? Message.ToString()! : Names.OfValue(Message);

    internal override (TState, Eff) Apply<TState>(TState state, Update<TState>? update) =>
        update is not null
            ? update.Apply(Message, state)
            : throw new InvalidOperationException(
                $"The message '{Names.Of(this)}' was sent to {Names.Of(typeof(TState))}, which has no update function. " +
                "Make the app an App<TState, TMessage>, or give the child one with WithUpdate.");

    internal override string Print(Printer print) => $"Send({Message})";
}
