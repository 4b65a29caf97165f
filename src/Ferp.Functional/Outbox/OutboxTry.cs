namespace Ferp.Functional;

/// <summary>One try of a request in the outbox.</summary>
internal sealed record OutboxTry(OutboxEntry Entry) : BuiltInEffect<object?>
{
    internal override string DefaultName => Entry.Name;

    internal override IReadOnlyList<Eff> StartsWith => [Entry.Request!];

    /// <summary>The try that a wait is the time limit of, if it is that.</summary>
    public static OutboxTry? LimitedBy(PendingEffect wait) => wait.Effect is IDelay { Value: TimeoutFx<object?> { Source: OutboxTry limited } } ? limited : null;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => ((IRequest)Entry.Request!).Untyped;

    internal override string Print(Printer print) => $"Outbox({Entry.Request})";
}
