using LanguageExt;

namespace Ferp.StateMachines;

/// <summary>A trigger that is not permitted.</summary>
/// <param name="Phase">The phase that the machine was in.</param>
/// <param name="Trigger">The trigger.</param>
/// <param name="UnmetGuards">The descriptions of the guards that said no. It is empty if the phase has no transition for the trigger.</param>
public sealed record Refusal<TPhase, TTrigger>(TPhase Phase, TTrigger Trigger, Seq<string> UnmetGuards)
{
    /// <summary>The refusal as a phrase.</summary>
    public override string ToString() =>
        $"{Trigger} is not permitted in {Phase}{(UnmetGuards.IsEmpty ? "" : $" (unmet: {string.Join(", ", UnmetGuards)})")}";
}
