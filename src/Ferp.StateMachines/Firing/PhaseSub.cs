using Ferp.Functional;

namespace Ferp.StateMachines;

/// <summary>One phase's subscriptions. They are a group of their own, so a look-alike in the next phase starts afresh.</summary>
internal sealed class PhaseSub<TState>(object identity, TState state, Func<TState, IEnumerable<Sub?>> subscribe, Func<Transition, bool> restarts) : GroupSub(subscribe)
{
    private readonly TState state = state;

    internal override object Argument => identity;

    internal override IEnumerable<Sub?> List() => ((Func<TState, IEnumerable<Sub?>>)Function)(state);

    public override bool IsRestartedBy(Transition move) => restarts(move);

    // The input is a whole state, which would cost more to compare by value than to list from.
    public override bool HasSameInput(GroupSub other) => Sameness.Identical(state, ((PhaseSub<TState>)other).state);
}
