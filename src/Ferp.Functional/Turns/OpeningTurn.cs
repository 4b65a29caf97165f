namespace Ferp.Functional;

/// <summary>A store's first turn. If its first step cannot be stored, or the one that resumes a restored state, the store never opens.</summary>
internal sealed class OpeningTurn(Eff init, Eff? resume) : DispatchTurn(init)
{
    /// <summary>Gives up on opening if it needs this step, and says whether it did.</summary>
    public bool TryAbandon(TurnLoop loop, ActionEffect step, Exception failure)
    {
        if (!ReferenceEquals(step, Subject) && !ReferenceEquals(step, resume))
        {
            return false;
        }

        Waiter!.Fail(failure);
        Shutdown.Of(loop).NeverOpened = true;
        return true;
    }
}
