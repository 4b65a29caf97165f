using System.Diagnostics.Metrics;

namespace Ferp.Functional;

/// <summary>How a store runs. A store takes a copy when it starts.</summary>
public sealed class StoreOptions
{
    /// <summary>The store's name in logs and telemetry. The default is the name of the state's type.</summary>
    public string? Name { get; set; }

    /// <summary>The runners that answer requests and the sources that serve feeds.</summary>
    public EffectRunners Runners { get; set; } = EffectRunners.Default;

    /// <summary>The clock for every delay, timer and timeout.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>Hears of each unhandled failure, on any thread. Without it, faults go to standard error.</summary>
    public Action<Fault>? OnFault { get; set; }

    /// <summary>Hears of what works but is probably a mistake. Without it, warnings go to standard error.</summary>
    public Action<string>? OnWarning { get; set; }

    /// <summary>How many turns may wait before <c>Dispatch</c> refuses more. The default is 1,000,000.</summary>
    public int MaxQueueLength { get; set; } = 1_000_000;

    /// <summary>How many requests, defers and delays may be in flight before the next one fails. The default is 1,000,000.</summary>
    public int MaxEffectsInFlight { get; set; } = 1_000_000;

    /// <summary>How many steps a turn may take before the rest of it is dropped. The default is 10,000,000.</summary>
    public int MaxStepsPerTurn { get; set; } = 10_000_000;

    /// <summary>How long a stopping store lets effects finish before it cancels them. The default is 3 seconds.</summary>
    public TimeSpan ShutdownGrace { get; set; } = TimeSpan.FromSeconds(3);

    /// <summary>How requests in the outbox are tried.</summary>
    public OutboxOptions Outbox { get; set; } = OutboxOptions.Default;

    /// <summary>Those who hear of the store's steps, effects, subscriptions and faults. There may be up to 32.</summary>
    public IReadOnlyList<StoreWatcher> Watchers { get; set; } = [];

    /// <summary>Whether a span says which key and which child it is about. The default is true. Turn it off where keys are personal.</summary>
    public bool KeysInTraces { get; set; } = true;

    /// <summary>The running seam: who starts what a store waits for.</summary>
    internal WorkDriver Driver { get; set; } = WorkDriver.Real;

    /// <summary>What the host's stores of this app have found wrong.</summary>
    internal AppFindings? Findings { get; set; }

    /// <summary>The store's key, if it is one of a kind's many.</summary>
    internal string? Key { get; set; }

    /// <summary>In a store that works for many keys, the one that the current work is for.</summary>
    internal AsyncLocal<string>? ServedKey { get; set; }

    internal IMeterFactory? MeterFactory { get; set; }

    internal StoreOptions Copy() => (StoreOptions)MemberwiseClone();

    /// <summary>A sentence for each option that is out of range.</summary>
    internal IEnumerable<string> Problems()
    {
        (string Name, int Value)[] limits =
        [
            (nameof(MaxQueueLength), MaxQueueLength),
            (nameof(MaxEffectsInFlight), MaxEffectsInFlight),
            (nameof(MaxStepsPerTurn), MaxStepsPerTurn),
        ];
        foreach (var (name, value) in limits.Where(limit => limit.Value < 1))
        {
            yield return $"{name} must be at least 1, but is {value}.";
        }

        if (ShutdownGrace < TimeSpan.Zero || ShutdownGrace > Durations.Longest)
        {
            yield return $"{nameof(ShutdownGrace)} must be between zero and {Durations.Longest.Days} days, but is {ShutdownGrace}.";
        }

        if (Watchers is not { Count: <= WatcherSet.MaxCount } || Watchers.Contains(null))
        {
            yield return $"{nameof(Watchers)} must be a list of at most {WatcherSet.MaxCount} watchers, with no null in it.";
        }

        if ((Outbox is null ? $"{nameof(Outbox)} must not be null. Leave it unset for the default." : Outbox.Problem()) is { } problem)
        {
            yield return problem;
        }

        if (Runners is null || TimeProvider is null)
        {
            yield return $"{(Runners is null ? nameof(Runners) : nameof(TimeProvider))} must not be null. Leave it unset for the default.";
        }
    }
}
