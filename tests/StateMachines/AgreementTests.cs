using FsCheck;
using FsCheck.Xunit;

namespace Ferp.Tests.StateMachines;

/// <summary>Random machines, fired as pure actions and by plain Stateless.</summary>
public class AgreementTests
{
    private const int Phases = 6;
    private const int Triggers = 4;

    [Property(MaxTest = 300, Replay = "(20261220,7)")]
    public void A_machine_does_what_plain_Stateless_does(DoNotSize<int> shape, byte[] script)
    {
        var (phase, count, said) = (0, 0, new List<string>());
        var plain = new StateMachine<int, int>(() => phase, next => phase = next);
        Configure(plain, shape.Item, () => count, add => count += add, said.Add);
        ICollection<string>? unmet = null;
        plain.OnUnhandledTrigger((_, _, guards) => unmet = guards ?? []);

        var state = (Phase: 0, Count: 0);
        var machine = new Machine<(int Phase, int Count), int, int>(
            "Random",
            Lens<(int Phase, int Count), int>.New(s => s.Phase, next => s => (next, s.Count)),
            (machine, app) => Configure(machine, shape.Item, () => app.State.Count, add => app.Update(s => (s.Phase, s.Count + add)), text => app.Run(new Say(text))));

        foreach (var choice in script)
        {
            var trigger = choice % Triggers;
            object[] arguments = trigger == 0 ? [(int)choice] : [];
            unmet = null;
            said.Clear();
            plain.Fire(new StateMachine<int, int>.TriggerWithParameters(trigger), arguments);

            var fired = machine.TryFire(state, trigger, arguments);

            Assert.Equal(unmet, fired.LeftToSeq().Map(refusal => refusal.UnmetGuards.ToList()).SingleOrDefault());
            (state, var effect) = fired.IfLeft((state, Effects.None));
            Assert.Equal((phase, count), state);
            Assert.Equal(said, effect.Requests().AsEnumerable().Cast<Say>().Select(say => say.Text));
            Assert.All(Enumerable.Range(0, Phases), outer => Assert.Equal(plain.IsInState(outer), machine.IsIn(state, outer)));
        }
    }

    private static void Configure(StateMachine<int, int> machine, int shape, Func<int> count, Action<int> add, Action<string> say)
    {
        const int Queued = Triggers;
        var random = new System.Random(shape);
        var withAmount = machine.SetTriggerParameters<int>(0);
        var hasInitial = new bool[Phases];
        machine.OnTransitionCompleted(move => say($"done {move.Destination}"));
        foreach (var phase in Enumerable.Range(0, Phases))
        {
            var configuration = machine.Configure(phase)
                .OnEntry(move => say($"enter {phase} from {move.Source} at {count()}"))
                .OnEntryFrom(withAmount, add)
                .OnExit(() => say($"exit {phase}"))
                .InternalTransition(Queued, () => say($"queued in {phase}"));
            if (random.Next(3) == 0)
            {
                configuration.OnEntry(() => machine.Fire(Queued));
            }

            if (phase > 0 && random.Next(2) == 0)
            {
                var parent = random.Next(phase);
                configuration.SubstateOf(parent);
                if (!hasInitial[parent] && (hasInitial[parent] = random.Next(2) == 0))
                {
                    machine.Configure(parent).InitialTransition(phase);
                }
            }

            foreach (var trigger in Enumerable.Range(0, Triggers))
            {
                var other = (phase + random.Next(1, Phases)) % Phases;
                _ = random.Next(8) switch
                {
                    0 or 1 => configuration.Permit(trigger, other),
                    2 => configuration.PermitIf(trigger, other, () => count() % 2 == 0, $"even in {phase}"),
                    3 => configuration.PermitReentry(trigger),
                    4 => configuration.PermitDynamic(trigger, () => count() % Phases),
                    5 => configuration.InternalTransition(trigger, () => add(1)),
                    6 => configuration.Ignore(trigger),
                    _ => configuration,
                };
            }
        }
    }
}
