namespace Ferp.Functional;

/// <summary>One try of a request in the outbox, as its runner sees it.</summary>
/// <param name="Id">The same on every try, across restarts, and different for every other request. Give it to a partner as the idempotency key.</param>
/// <param name="Try">Which try this is, from 1.</param>
public sealed record OutboxDelivery(string Id, int Try)
{
    private static readonly AsyncLocal<OutboxDelivery?> Running = new();

    /// <summary>The try that the calling runner is making, or null if its request did not come from an outbox.</summary>
    public static OutboxDelivery? Current
    {
        get => Running.Value;
        internal set
        {
            if (!ReferenceEquals(Running.Value, value))
            {
                Running.Value = value;
            }
        }
    }
}
