namespace Ferp.Orleans;

/// <summary>
/// The reminder that brings a store with subscriptions or an outbox back when its silo has gone. It is used only by the store's
/// owner, in a commit or in a turn of its own, so setting and removing it never cross.
/// </summary>
internal sealed class Reminder(StoreGrain grain, TurnLoop loop, TimeSpan period, Func<bool> owes)
{
    private const string Name = "ferp";
    private const int MaxMissed = 3;

    private Task chore = Task.CompletedTask;
    private int missed;

    public bool IsSet { get; private set; }

    /// <summary>Whether the store has work that must outlive its silo.</summary>
    public bool IsNeeded => HasWork(loop.Commits!.Deadlines) || owes();

    public static bool IsNeededBy<TState>(Commit<TState> commit) =>
        HasWork(commit.Deadlines) || commit.Notes<OutboxNote>().Any(note => note.Stage is OutboxStage.Posted or OutboxStage.Trying);

    /// <summary>It must be called on the grain's scheduler.</summary>
    public static async Task RemoveAsync(StoreGrain grain)
    {
        if (await grain.GetReminder(Name).ConfigureAwait(true) is { } reminder)
        {
            await grain.UnregisterReminder(reminder).ConfigureAwait(true);
        }
    }

    public async Task SetAsync()
    {
        await chore.ConfigureAwait(false);
        try
        {
            await grain.RunAsync(Register).ConfigureAwait(false);
            (IsSet, missed) = (true, 0);
        }
        catch (Exception exception)
        {
            ProviderRefusal.ThrowIfItIsOne(exception, grain.GetGrainId(), "the reminder service");
            throw new StorageException($"The store '{grain.GetPrimaryKeyString()}' cannot set the reminder that its subscriptions or its outbox need: {exception.Message}", exception);
        }
    }

    /// <summary>The reminder has come. It is removed here, not when the last subscription stops, so that a job which comes and goes costs no writes.</summary>
    public void Heard()
    {
        missed = 0;
        if (!IsNeeded && TryBegin(Unregister))
        {
            IsSet = false;
        }
    }

    /// <summary>A period has passed. A reminder that has stopped coming may have been removed by an older activation, so it is set again.</summary>
    public void Expected()
    {
        if (++missed > MaxMissed && TryBegin(Register))
        {
            missed = 0;
        }
    }

    private static bool HasWork(DeadlineBook listed) => listed.HasOtherSources || listed.NextDue is not null;

    private bool TryBegin(Func<Task> work)
    {
        if (!chore.IsCompleted || loop.Mailbox.IsClosed)
        {
            return false;
        }

        chore = RunAsync();
        return true;

        async Task RunAsync()
        {
            try
            {
                await grain.RunAsync(work).ConfigureAwait(false);
            }
            catch (Exception exception)
            {
                loop.Warn($"Its reminder could not be changed, and will be tried again: {exception.Message}");
            }
        }
    }

    private Task Register() => grain.RegisterOrUpdateReminder(Name, period, period);

    private Task Unregister() => RemoveAsync(grain);
}
