using Ferp.Functional;

namespace Ferp.StateMachines;

/// <summary>Fails, to say that a trigger was refused and that the app has no handler for that.</summary>
internal sealed record RefusedEffect(string Machine, object Refusal) : Primitive
{
    internal override string DefaultName => "Refused";

    internal override Eff? Start(Loop loop, ref Strand at) => throw new InvalidOperationException(
        $"The machine '{Machine}' refused a trigger: {Refusal}. Permit or Ignore it there, or handle the refusal with OnRefused or TryFire.");

    internal override string Print(Printer print) => $"Refused({Refusal})";
}
