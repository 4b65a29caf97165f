using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Ferp.Functional.DI;

/// <summary>Reads a store's options from the host's configuration.</summary>
internal static class StoreConfiguration
{
    private const string Root = "Ferp";

    private static readonly string[] Keys =
    [
        nameof(StoreOptions.Name),
        nameof(StoreOptions.MaxQueueLength),
        nameof(StoreOptions.MaxEffectsInFlight),
        nameof(StoreOptions.MaxStepsPerTurn),
        nameof(StoreOptions.ShutdownGrace),
        nameof(StoreOptions.KeysInTraces),
    ];

    private static readonly string[] OutboxKeys = [nameof(OutboxOptions.Timeout), nameof(OutboxOptions.MaxLength)];

    /// <summary>The host's clock, then the settings for all stores, for this type of state, and for this key.</summary>
    public static void ApplyDefaults(StoreOptions options, AppRegistration app, IServiceProvider services)
    {
        options.TimeProvider = services.GetService<TimeProvider>() ?? options.TimeProvider;
        if (services.GetService<IConfiguration>() is { } configuration)
        {
            foreach (var path in PathsOf(app))
            {
                Bind(options, configuration.GetSection(path));
            }
        }
    }

    /// <summary>Warns of each section under the root that no app reads. It is no error, since several hosts may share one file.</summary>
    public static void ReportUnread(IServiceProvider services)
    {
        string[] read = [.. services.GetServices<AppRegistration>().SelectMany(PathsOf).Concat(services.GetServices<ChosenSection>().Select(chosen => chosen.Path)).Distinct()];
        var unread = (services.GetService<IConfiguration>()?.GetSection(Root).AsEnumerable() ?? [])
            .Where(setting => !string.IsNullOrEmpty(setting.Value))
            .Select(setting => ConfigurationPath.GetParentPath(setting.Key) ?? Root)
            .Except(read.Concat(read.Select(path => $"{path}:{nameof(StoreOptions.Outbox)}")), StringComparer.OrdinalIgnoreCase);
        foreach (var section in unread)
        {
            services.GetRequiredService<ILoggerFactory>().CreateLogger(StoreSetup.LogCategory).UnreadSettings(section, string.Join(", ", read));
        }
    }

    public static void Bind(StoreOptions options, IConfiguration section)
    {
        if (section.GetChildren().FirstOrDefault(IsUnknown) is { } unknown)
        {
            throw new InvalidOperationException($"The setting '{unknown.Path}' is not an option of a store. The options are {string.Join(", ", Keys)}.");
        }

        // A section of this name may also be the settings of a state that is called Outbox.
        var outbox = section.GetSection(nameof(options.Outbox));
        if (outbox.GetChildren().FirstOrDefault(setting => IsUnknown(setting) && !OutboxKeys.Contains(setting.Key, StringComparer.OrdinalIgnoreCase)) is { } stray)
        {
            throw new InvalidOperationException($"The setting '{stray.Path}' is not an option of the outbox. The options are {string.Join(", ", OutboxKeys)}.");
        }

        options.Outbox = options.Outbox with
        {
            Timeout = TimeOf(outbox, nameof(OutboxOptions.Timeout)) ?? options.Outbox.Timeout,
            MaxLength = outbox.GetValue<int?>(nameof(OutboxOptions.MaxLength)) ?? options.Outbox.MaxLength,
        };
        options.Name = section[nameof(options.Name)] is { Length: > 0 } name ? name : options.Name;
        options.MaxQueueLength = section.GetValue<int?>(nameof(options.MaxQueueLength)) ?? options.MaxQueueLength;
        options.MaxEffectsInFlight = section.GetValue<int?>(nameof(options.MaxEffectsInFlight)) ?? options.MaxEffectsInFlight;
        options.MaxStepsPerTurn = section.GetValue<int?>(nameof(options.MaxStepsPerTurn)) ?? options.MaxStepsPerTurn;
        options.ShutdownGrace = TimeOf(section, nameof(options.ShutdownGrace)) ?? options.ShutdownGrace;
        options.KeysInTraces = section.GetValue<bool?>(nameof(options.KeysInTraces)) ?? options.KeysInTraces;
    }

    private static IEnumerable<string> PathsOf(AppRegistration app) => new[] { Root, $"{Root}:{Names.Of(app.State)}", $"{Root}:{app.Name}" }.Distinct();

    // TimeSpan would read a bare number as days.
    private static TimeSpan? TimeOf(IConfiguration section, string key) => section.GetSection(key) is { Value: { Length: > 0 } and not "0" } time && !time.Value.Contains(':')
        ? throw new InvalidOperationException($"The setting '{time.Path}' is '{time.Value}'. Write it as hours:minutes:seconds, such as 00:00:05.")
        : section.GetValue<TimeSpan?>(key);

    private static bool IsUnknown(IConfigurationSection setting) =>
        !string.IsNullOrEmpty(setting.Value) && !Keys.Contains(setting.Key, StringComparer.OrdinalIgnoreCase);
}

/// <summary>A section that an app was told to read.</summary>
internal sealed record ChosenSection(string Path);

internal sealed class StoreOptionsValidator(AppRegistration app) : IValidateOptions<StoreOptions>
{
    public ValidateOptionsResult Validate(string? name, StoreOptions options)
    {
        if (name != app.OptionsName)
        {
            return ValidateOptionsResult.Skip;
        }

        string[] problems = [.. options.Problems().Select(problem => $"In the options of the app '{app.Name}', {problem}")];
        return problems.Length == 0 ? ValidateOptionsResult.Success : ValidateOptionsResult.Fail(problems);
    }
}
