namespace Ferp.Functional;

/// <summary>A store's first turn. If its first step cannot be stored, the store never opens.</summary>
internal sealed class OpeningTurn(TurnLoop loop, Eff init) : DispatchTurn(init)
{
    public override void Stepped(Exception? failure, object? child)
    {
        if (failure is not null && AwaitsOwnStep)
        {
            Shutdown.Of(loop).NeverOpened = true;
        }

        base.Stepped(failure, child);
    }
}
