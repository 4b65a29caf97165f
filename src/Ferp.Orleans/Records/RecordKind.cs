using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Ferp.Orleans;

/// <summary>A kind whose keys each have one record in grain storage.</summary>
internal sealed class RecordKind<TState, TMessage>(KindRegistration<TState, TMessage> kind, GrainOptions options, KindStorage storage, IServiceProvider services)
    : HostedKind<TState, TMessage>(kind.Kind)
    where TMessage : notnull
{
    public bool HasReminders { get; } = services.GetRequiredService<IServiceProviderIsService>().IsService(typeof(IReminderTable));

    public override bool IsInSql => false;

    public GrainOptions Options => options;

    public CallLines Lines { get; } = new();

    public KindStorage Storage => storage;

    public StoreSetup Setup => field ??= services.GetRequiredKeyedService<StoreSetup>(kind.App);

    public bool HasOtherRelease => services.GetRequiredService<SiloReleases>().HasOtherRelease(Name);

    public override Activation Activate(StoreGrain grain, string key)
    {
        var app = AppOf(key);
        return app.Subscribe is null || HasReminders
            ? new RecordKey<TState, TMessage>(this, grain, key, app)
            : throw new OrleansConfigurationException(NeedsReminders("subscriptions"));
    }

    public string NeedsReminders(string work) =>
        $"The kind '{Name}' has {work}, which need reminders to outlive a silo, and the silo has none. Add a service, such as UseRedisReminderService or UseInMemoryReminderService.";

    public override void Validate()
    {
        if (!storage.Exists)
        {
            throw new OrleansConfigurationException(
                $"The kind '{Name}' needs a grain storage named '{options.StorageName}', and the silo has none. " +
                "Add one, such as AddRedisGrainStorageAsDefault or AddMemoryGrainStorageAsDefault, or set GrainOptions.StorageName. For a Kind, AddFerpPostgres serves too.");
        }

        var least = services.GetRequiredService<IOptions<ReminderOptions>>().Value.MinimumReminderPeriod;
        if (HasReminders && options.ReminderPeriod < least)
        {
            throw new OrleansConfigurationException(
                $"The kind '{Name}' has a ReminderPeriod of {options.ReminderPeriod}, and the silo allows no less than {least}. " +
                "Raise it, or lower ReminderOptions.MinimumReminderPeriod.");
        }

        if ((kind.Kind.KeepFor, kind.Kind.History, kind.Kind.RefusesReusedIds) is not (null, null, false))
        {
            Faults.Tell(Setup.Options.Name, Setup.Options.OnWarning, Refusal.NeedsSql(Name, "No key will expire, keep a history or compare messages. KeepFor, History or RefusesReusedIds").Message);
        }
    }

    private App<TState, TMessage> AppOf(string key)
    {
        try
        {
            return kind.AppOf(services, key) ?? throw new InvalidOperationException("It gave null. Return an App.");
        }
        catch (Exception exception)
        {
            // Orleans could not carry an exception of the user's own type, even as an inner one.
            throw new InvalidOperationException($"The kind '{Name}' could not make the app of '{key}'. {exception}");
        }
    }
}

internal static class GrainLog
{
    private static readonly Func<ILogger, string, IDisposable?> Scope = LoggerMessage.DefineScope<string>("Grain {Grain}");

    /// <summary>Has a handler's log say which key it is about. The store's name is the kind's, so that metrics stay few.</summary>
    public static Action<T>? InScope<T>(this ILogger logger, StoreGrain grain, Action<T>? handler) => handler is null ? null : news =>
    {
        using var scope = Scope(logger, grain.GetPrimaryKeyString());
        handler(news);
    };
}
