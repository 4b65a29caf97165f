using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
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
    ];

    /// <summary>The host's clock, then the settings for all stores, for this type of state, and for this key.</summary>
    public static void ApplyDefaults(StoreOptions options, AppRegistration app, IServiceProvider services)
    {
        options.TimeProvider = services.GetService<TimeProvider>() ?? options.TimeProvider;
        if (services.GetService<IConfiguration>() is { } configuration)
        {
            foreach (var path in new[] { Root, $"{Root}:{Names.Of(app.State)}", $"{Root}:{app.Name}" }.Distinct())
            {
                Bind(options, configuration.GetSection(path));
            }
        }
    }

    public static void Bind(StoreOptions options, IConfiguration section)
    {
        if (section.GetChildren().FirstOrDefault(IsUnknown) is { } unknown)
        {
            throw new InvalidOperationException($"The setting '{unknown.Path}' is not an option of a store. The options are {string.Join(", ", Keys)}.");
        }

        // TimeSpan would read a bare number as days.
        if (section.GetSection(nameof(options.ShutdownGrace)) is { Value: { Length: > 0 } and not "0" } grace && !grace.Value.Contains(':'))
        {
            throw new InvalidOperationException($"The setting '{grace.Path}' is '{grace.Value}'. Write it as hours:minutes:seconds, such as 00:00:05.");
        }

        options.Name = section[nameof(options.Name)] is { Length: > 0 } name ? name : options.Name;
        options.MaxQueueLength = section.GetValue<int?>(nameof(options.MaxQueueLength)) ?? options.MaxQueueLength;
        options.MaxEffectsInFlight = section.GetValue<int?>(nameof(options.MaxEffectsInFlight)) ?? options.MaxEffectsInFlight;
        options.MaxStepsPerTurn = section.GetValue<int?>(nameof(options.MaxStepsPerTurn)) ?? options.MaxStepsPerTurn;
        options.ShutdownGrace = section.GetValue<TimeSpan?>(nameof(options.ShutdownGrace)) ?? options.ShutdownGrace;
    }

    private static bool IsUnknown(IConfigurationSection setting) =>
        !string.IsNullOrEmpty(setting.Value) && !Keys.Contains(setting.Key, StringComparer.OrdinalIgnoreCase);
}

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
