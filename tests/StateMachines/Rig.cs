namespace Ferp.Tests.StateMachines;

public enum P { A, B, C, D }

public enum T { Go, Back, Next, Stay }

public record Model(P Phase, int Count = 0)
{
    public static readonly Lens<Model, P> PhaseLens = Lens<Model, P>.New(s => s.Phase, phase => s => s with { Phase = phase });

    public static Machine<Model, P, T> Machine(Action<StateMachine<P, T>, MachineContext<Model, P>> configure) => new("Test", PhaseLens, configure);
}

public record Say(string Text) : Request<Unit>;
