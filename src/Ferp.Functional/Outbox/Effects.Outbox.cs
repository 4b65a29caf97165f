using System.Diagnostics;
using LanguageExt;

namespace Ferp.Functional;

public static partial class Effects
{
    /// <summary>
    /// Runs a request at least once, by its usual runner, and tries again if it fails. Nothing that happens to the state cancels it.
    /// A durable store keeps it with its turn, so it outlives a crash. To hear how it ended, give it <see cref="IReportsBack{TResult}"/>.
    /// </summary>
    public static Eff Outbox<TResult>(Request<TResult> request) => new OutboxEffect(Required(request));
}

internal sealed record OutboxEffect(Eff Request) : BuiltInEffect
{
    internal override string DefaultName => Request is TellRequest ? "Tell" : "Outbox";

    internal override IReadOnlyList<Eff> StartsWith => [Request];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        // A durable store refuses the whole turn for this, and a test's driver plays the runner.
        if (loop.Commits is null && loop.Options.Driver == WorkDriver.Real && !loop.Options.Runners.Serves(Request.GetType()))
        {
            throw Unserved(Request);
        }

        at.Owner.Enter();
        return TurnScript.Recall(loop, this, Request, static request =>
            new OutboxNote(new($"{Guid.NewGuid():N}", Names.Of(request), request) { Span = Activity.Current }, OutboxStage.Posted));
    }

    public static InvalidOperationException Unserved(Eff request) => new(request is TellRequest tell
        ? $"{tell} was run in a store that is not a key. Only keys in SQL can tell each other: those of AddFerpStores with a file, or of AddFerpPostgres. From another store, call IStores in a runner."
        : $"{Names.Of(request.GetType())} was put in the outbox, but has no runner. Register one with the app, by AddRunner or in StoreOptions.Runners.");

    internal override string Print(Printer print) => Request is TellRequest ? $"{Request}" : $"Outbox({Request})";
}

/// <summary>A message for another key, as it goes through the outbox. No runner serves it: storage hands it over.</summary>
/// <param name="Kind">The receiver's kind, which prints as its name.</param>
/// <param name="Key">The receiver's key.</param>
/// <param name="Message">The message.</param>
internal sealed record TellRequest(object Kind, string Key, object Message) : Request<Unit>
{
    public override string ToString() => $"Tell({Kind} '{Names.OfKey(Key)}', {Message})";
}
