using Ferp.Functional;

namespace Ferp.StateMachines;

/// <summary>Fails, to say that a trigger was refused and that the app has no handler for that.</summary>
internal sealed record RefusedEffect(string Machine, object Refusal) : BuiltInEffect
{
    internal override string DefaultName => "Refused";

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => throw new InvalidOperationException(
        $"The machine '{Machine}' refused a trigger: {Refusal}. Permit or Ignore it there, or handle the refusal with OnRefused or TryFire.");

    internal override string Print(Printer print) => $"Refused({Refusal})";
}
