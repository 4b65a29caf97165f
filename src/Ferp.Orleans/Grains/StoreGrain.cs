using Microsoft.Extensions.DependencyInjection;
using Orleans.Concurrency;

namespace Ferp.Orleans;

/// <summary>
/// The grain of every kind. It is reentrant because the store itself takes one step at a time, and messages that arrive
/// during a write can then share the next.
/// </summary>
[GrainType(TypeName), Reentrant]
internal sealed class StoreGrain : Grain, IStoreGrain, IRemindable, IDisposable
{
    public const string TypeName = "ferp";

    private IActivation activation = null!;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        var (kind, key) = Address.Split(this.GetPrimaryKeyString());
        var hosted = ServiceProvider.GetKeyedService<HostedKind>(kind) ?? throw new InvalidOperationException(
            $"The silo {RuntimeIdentity} has no kind named '{kind}'. Call AddFerp with it on every silo.");
        activation = hosted.Activate(this, key);
        return activation.RestoreAsync(cancellationToken);
    }

    public Task<Reply> SendAsync(Envelope envelope) => activation.SendAsync(envelope);

    public Task<Reply> ReadAsync() => activation.ReadAsync();

    public Task ReceiveReminder(string reminderName, TickStatus status) => activation.RemindAsync();

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => activation.StopAsync(cancellationToken);

    /// <summary>Orleans skips deactivation when an activation fails or is cut short, and the store may be running by then.</summary>
    public void Dispose() => activation?.Dispose();

    /// <summary>Keeps the grain from being collected as idle for a time. Zero ends that.</summary>
    public void StayFor(TimeSpan time) => DelayDeactivation(time);

    /// <summary>Ends this activation, from any thread. Later calls go to a new one, which starts from what is stored.</summary>
    public void Abandon(string why) => GrainContext.Deactivate(new(DeactivationReasonCode.ApplicationError, why));

    /// <summary>Runs work on the grain's scheduler, where Orleans' timers and reminders must be used.</summary>
    public Task RunAsync(Func<Task> work)
    {
        var task = new Task<Task>(work);
        GrainContext.Scheduler.QueueTask(task);
        return task.Unwrap();
    }
}
