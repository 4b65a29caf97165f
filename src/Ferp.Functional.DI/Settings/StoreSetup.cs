using System.Diagnostics.CodeAnalysis;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Ferp.Functional.DI;

/// <summary>What all the stores of one app share: its options, joined to the host's runners, logger and watchers.</summary>
internal sealed class StoreSetup
{
    public const string LogCategory = "Ferp.Functional.Store";

    [ThreadStatic]
    private static bool isResolvingWatchers;

    public StoreSetup(AppRegistration app, IServiceProvider root)
    {
        var own = root.GetRequiredService<IOptionsMonitor<StoreOptions>>().Get(app.OptionsName);
        var logger = Logger = root.GetRequiredService<ILoggerFactory>().CreateLogger(LogCategory);
        var name = own.Name ?? app.Name;
        Options = own.Copy();
        (Options.Name, Options.Findings, Options.MeterFactory) = (name, new(), root.GetService<IMeterFactory>());
        Options.Runners = RunnerTable.Build(app, own, root);
        Options.Watchers = [.. own.Watchers, .. WatchersOf(root).Where(watcher => own.Watchers.All(mine => mine.GetType() != watcher.GetType()))];

        // With nowhere to log to, the store's own last resort stands: standard error.
        if (logger.IsEnabled(LogLevel.Error) || root.GetServices<ILoggerProvider>().Any())
        {
            Options.OnFault = (fault => logger.Faulted(name, fault)) + own.OnFault;
            Options.OnWarning = (warning => logger.Warned(name, warning)) + own.OnWarning;
        }
    }

    public StoreOptions Options { get; }

    public ILogger Logger { get; }

    /// <summary>The container cannot see this cycle, since it goes through a factory, and would hang.</summary>
    private static IEnumerable<StoreWatcher> WatchersOf(IServiceProvider root)
    {
        if (isResolvingWatchers)
        {
            throw new InvalidOperationException(
                "A StoreWatcher takes a store in its constructor, but every store needs its watchers first. Take IServiceProvider, and resolve the store when it is used.");
        }

        try
        {
            isResolvingWatchers = true;
            return root.GetServices<StoreWatcher>();
        }
        finally
        {
            isResolvingWatchers = false;
        }
    }
}

internal static partial class StoreLog
{
    /// <summary>One event, whose template has a child and keys only when the fault does.</summary>
    [SuppressMessage("Performance", "CA1848", Justification = "Faults are rare, and the template varies.")]
    [SuppressMessage("Usage", "CA2254", Justification = "It is one of eight constant templates.")]
    public static void Faulted(this ILogger logger, string store, Fault fault) => logger.LogError(
        new EventId(1, nameof(Faulted)),
        fault.Exception,
        $"Store {{Store}}{(fault.StoreKey is null ? "" : " '{StoreKey}'")}: {{FaultKind}} '{{Name}}'{(fault.Key is null ? "" : " [{Key}]")}{(fault.Child is null ? "" : " in {Child}")} failed after '{{Cause}}'",
        [.. new object?[] { store, fault.StoreKey is { } key ? Names.OfKey(key) : null, fault.Kind, fault.Name, fault.Key, fault.Child, fault.Cause ?? "dispatch" }.OfType<object>()]);

    [LoggerMessage(2, LogLevel.Warning, "Store {Store}: {Warning}")]
    public static partial void Warned(this ILogger logger, string store, string warning);

    [LoggerMessage(6, LogLevel.Warning, "The settings in '{Section}' are not used, because no app reads that section. The apps read {Sections}")]
    public static partial void UnreadSettings(this ILogger logger, string section, string sections);

    [LoggerMessage(3, LogLevel.Debug, "Store {Store} has started")]
    public static partial void Started(this ILogger logger, string store);

    [LoggerMessage(4, LogLevel.Debug, "Store {Store} has stopped")]
    public static partial void Stopped(this ILogger logger, string store);

    [LoggerMessage(5, LogLevel.Warning, "Store {Store} ran out of the host's shutdown timeout, and any work it had left was cancelled")]
    public static partial void OutOfTime(this ILogger logger, string store);
}
