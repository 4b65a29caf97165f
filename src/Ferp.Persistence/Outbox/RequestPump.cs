using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Persistence;

/// <summary>Runs the requests in the outbox of a kind's keys. It does so on a store of its own, so they get the usual runners, spans and grace.</summary>
internal sealed class RequestPump(KeyRuntime runtime, HostedKeys kind) : OutboxPump(runtime, kind.Name, maxRunning: 4096)
{
    // A store drops its caller's OutboxDelivery, so this takes it as far as the runner.
    private static readonly AsyncLocal<OutboxDelivery> Delivery = new();
    private static readonly AsyncLocal<string> Sender = new();

    private readonly Lazy<Store<Unit>> store = new(() =>
    {
        var options = kind.Options.Copy();
        (options.Name, options.Driver, options.MaxEffectsInFlight) = ($"{options.Name} outbox", new OnThreadPool(), int.MaxValue);
        options.ServedKey = Sender;
        var own = new Store<Unit>(new(Unit.Default), options, runtime.Culture);
        own.Open(Unit.Default, Effects.None);
        return own;
    });

    public async Task StopAsync(CancellationToken outOfTime)
    {
        await (store.IsValueCreated ? store.Value.StopAsync(outOfTime) : Task.CompletedTask).ConfigureAwait(false);
        await SettledAsync().WaitAsync(outOfTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task RunAsync(List<OutboxRow> lane)
    {
        var (row, options) = (lane[0], kind.Options.Outbox);
        using var span = KeySpans.Continue(row, "outbox", kind);
        try
        {
            var request = (IRequest)kind.Read(row);
            var wasInterrupted = row.Tries > 1 && options.DelayAfter(row.Tries - 1) is null;
            row = wasInterrupted ? row with { Tries = row.Tries - 1 } : row;
            if ((wasInterrupted ? (null, Error.New(row.Error ?? OutboxEntry.Interrupted)) : await TryAsync(row, request).ConfigureAwait(false)) is not var (result, error))
            {
                // The host has stopped, which is no fault of the request's.
                await MoveAsync(row with { Tries = row.Tries - 1 }, OutboxState.Ready, Runtime.Time.Now()).ConfigureAwait(false);
            }
            else if (error is not null && options.DelayAfter(row.Tries) is { } delay)
            {
                await MoveAsync(row with { Error = error.Message }, OutboxState.Waiting, Clock.After(Runtime.Time.Now(), delay)).ConfigureAwait(false);
                Faults.Tell(kind.Options.Name, kind.Options.OnWarning, $"The request '{row.Payload.Type}' in the outbox of {row.From} failed, and is tried again in {delay}: {error.Message}");
            }
            else if (AnswerOf(row, request, result, error) is var answer && (error is null || (answer is not null && await HasSenderAsync(row).ConfigureAwait(false))))
            {
                await MoveAsync(row, null, answer: answer).ConfigureAwait(false);
                Runtime.Messages.Ring();
            }
            else
            {
                await ParkAsync(row, error!.ToException()).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (Runtime.Stopping.IsCancellationRequested)
        {
            // The next start takes it up.
        }
        catch (StorageException) when (kind.HasOtherRelease)
        {
            // This release cannot read it, so it is left for a member of the other.
            await MoveAsync(row with { Tries = row.Tries - 1 }, OutboxState.Waiting, Clock.After(Runtime.Time.Now(), ClusterWatch.Period * Random.Shared.NextDouble())).ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            await ParkAsync(row, failure).ConfigureAwait(false);
        }
    }

    /// <summary>Its result or its error, or null if the host stopped first.</summary>
    private async Task<(object? Result, Error? Error)?> TryAsync(OutboxRow row, IRequest request)
    {
        if (Runtime.Stopping.IsCancellationRequested)
        {
            return null;
        }

        var own = store.Value;
        Sender.Value = row.From.Key;
        Delivery.Value = new(row.Id!, row.Tries);
        try
        {
            return await own.AskAsync<(object?, Error?)>(request.Untyped.Timeout(kind.Options.Outbox.Timeout)
                .Match(static result => Effects.Reply<(object?, Error?)>((result, null)), static error => Effects.Reply<(object?, Error?)>((null, error)))).ConfigureAwait(false);
        }
        catch (ObjectDisposedException)
        {
            return null;
        }
    }

    /// <summary>A failure that its key is no longer there to hear of must not be lost.</summary>
    private async ValueTask<bool> HasSenderAsync(OutboxRow row)
    {
        KeyRow? sender = null;
        return await Runtime.Background.PersevereAsync(async () => sender = await Runtime.Reader.ReadAsync(row.From).ConfigureAwait(false)).ConfigureAwait(false)
            ? sender?.Life == row.Life
            : throw new OperationCanceledException(Runtime.Stopping);
    }

    private OutboxRow? AnswerOf(OutboxRow row, IRequest request, object? result, Error? error)
    {
        using var caller = Runtime.Culture.Enter();
        return (error is null ? request.Answered(result) : request.Failed(error)) is { } message ? new(row.From, row.From, kind.WriteMessage(message), row.Trace) { Id = row.Id, Life = row.Life } : null;
    }

    private async Task ParkAsync(OutboxRow row, Exception failure)
    {
        if (await MoveAsync(row with { Error = failure.Message }, OutboxState.Parked).ConfigureAwait(false))
        {
            kind.Report(row.From.Key, FaultKind.Effect, row.Payload.Type, new InvalidOperationException($"The request '{row.Payload.Type}' is parked after try {row.Tries}. {failure.Message}", failure));
        }
    }

    /// <summary>These requests are of many keys, so a runner that blocks must not hold the store.</summary>
    private sealed class OnThreadPool : WorkDriver
    {
        public override void Start(PendingEffect wait)
        {
            if (wait.Kind is not PendingKind.Request)
            {
                wait.Run();
                return;
            }

            _ = wait.Token;
            _ = Task.Run(() =>
            {
                try
                {
                    OutboxDelivery.Current = Delivery.Value;
                    wait.Run();
                }
                catch (Exception failure)
                {
                    wait.Fail(failure);
                }
            });
        }
    }
}
