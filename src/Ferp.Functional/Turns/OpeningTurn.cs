namespace Ferp.Functional;

/// <summary>A store's first turn. If its first step cannot be stored, the store never opens.</summary>
internal sealed class OpeningTurn(Eff init) : DispatchTurn(init)
{
    public override void Stepped(TurnLoop loop, Exception? failure)
    {
        if (failure is not null && AwaitsOwnStep)
        {
            Shutdown.Of(loop).NeverOpened = true;
        }

        base.Stepped(loop, failure);
    }
}
