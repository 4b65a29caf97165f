using LanguageExt.Common;

namespace Ferp.Testing;

/// <summary>A request in a key's outbox. It is tried from storage, with or without its key in memory, and its answer goes back as a message.</summary>
internal sealed class OwedWork(KeysHost host, SimulatedKey from, Eff request) : IHashed
{
    private readonly string id = host.Simulation.NewOutboxId();
    private InterceptedWork? limit;
    private bool isReady = true;
    private int tries;

    public SimulatedKey From => from;

    private Simulation Simulation => host.Simulation;

    public void TryIfReady()
    {
        if (!isReady)
        {
            return;
        }

        (isReady, tries) = (false, Math.Min(tries + 1, Simulation.OutboxTries));
        var attempt = Simulation.StartTry(this, request, new(id, tries));
        var timeout = Simulation.Options.Outbox.Timeout;
        limit = Simulation.StartChore(new($"The {Show.Time(timeout)} timeout of {Names.Of(request)}", attempt), timeout, () =>
        {
            attempt.IsGivenUp = true;
            Fail(new TimeoutException($"'{Names.Of(request)}' took longer than {timeout}."));
        });
        limit.IsSpared = tries > 1;
    }

    /// <summary>The process has died, and with it the try or the wait.</summary>
    public void Interrupt() => isReady = true;

    public void Succeed(object? answer) => End(owed => owed.Answered(answer));

    public void Fail(Exception failure)
    {
        if (tries == Simulation.OutboxTries)
        {
            End(owed => owed.Failed(Error.New(failure)) ?? throw failure);
            return;
        }

        limit!.Timer!.Dispose();
        var wait = OutboxOptions.Default.DelayAfter(tries)!.Value;
        Simulation.StartChore(new($"The {Show.Time(wait)} wait to try {Names.Of(request)} again", this), wait, Interrupt);
    }

    public void AddTo(StateHasher hasher) => hasher.Add((from, request, tries, hasher.Session.ServesFromWorld ? id : null));

    private void End(Func<IRequest, object?> report)
    {
        limit!.Timer!.Dispose();
        host.Owed.Remove(this);
        try
        {
            if (report((IRequest)request) is { } message)
            {
                from.Kind.CheckMessage(message);
                host.Post(from, new(from.Kind.Name, from.Key, message), isAnswer: true);
            }
        }
        catch (Exception failure)
        {
            var parked = new InvalidOperationException($"The request '{Names.Of(request)}' is parked after try {tries}. {failure.Message}", failure);
            Simulation.PropertyChecker.Faulted(new(FaultKind.Effect, Names.Of(request), parked) { StoreKey = from.Key });
        }
    }
}
