using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Ferp.Orleans;

/// <summary>What the activations of one kind on one silo share.</summary>
internal abstract class HostedKind(string name, GrainOptions options, IServiceProvider services) : IConfigurationValidator
{
    public GrainOptions Options => options;

    public KindStorage Storage { get; } = new(name, options.StorageName, services);

    protected IServiceProvider Services => services;

    protected bool HasReminders { get; } = services.GetRequiredService<IServiceProviderIsService>().IsService(typeof(IReminderTable));

    public abstract IActivation Activate(StoreGrain grain, string key);

    public void ValidateConfiguration()
    {
        if (!Storage.Exists)
        {
            throw new OrleansConfigurationException(
                $"The kind '{name}' needs a grain storage named '{options.StorageName}', and the silo has none. " +
                "Add one, such as AddRedisGrainStorageAsDefault or AddMemoryGrainStorageAsDefault, or set GrainOptions.StorageName.");
        }

        var least = services.GetRequiredService<IOptions<ReminderOptions>>().Value.MinimumReminderPeriod;
        if (HasReminders && options.ReminderPeriod < least)
        {
            throw new OrleansConfigurationException(
                $"The kind '{name}' has a ReminderPeriod of {options.ReminderPeriod}, and the silo allows no less than {least}. " +
                "Raise it, or lower ReminderOptions.MinimumReminderPeriod.");
        }
    }
}

internal sealed class HostedKind<TState, TMessage>(
    StoreKind<TState, TMessage> kind, Func<string, App<TState, TMessage>> appOf, GrainOptions options, AppRegistration registration, IServiceProvider services)
    : HostedKind(kind.Name, options, services)
    where TMessage : notnull
{
    public StoreKind<TState, TMessage> Kind => kind;

    public StoreSetup Setup => field ??= Services.GetRequiredKeyedService<StoreSetup>(registration);

    public override IActivation Activate(StoreGrain grain, string key)
    {
        var app = AppOf(key);
        return app.Subscribe is null || HasReminders
            ? new Activation<TState, TMessage>(this, grain, app)
            : throw new OrleansConfigurationException(
                $"The kind '{kind.Name}' has subscriptions, which need reminders to outlive a silo, and the silo has none. " +
                "Add a service, such as UseRedisReminderService or UseInMemoryReminderService.");
    }

    private App<TState, TMessage> AppOf(string key)
    {
        try
        {
            return appOf(key) ?? throw new InvalidOperationException("It gave null. Return an App.");
        }
        catch (Exception exception)
        {
            // Orleans could not carry an exception of the user's own type, even as an inner one.
            throw new InvalidOperationException($"The kind '{kind.Name}' could not make the app of '{key}'. {exception}");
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
