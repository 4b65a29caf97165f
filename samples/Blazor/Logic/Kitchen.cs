using Ferp.Functional;
using LanguageExt;

namespace Timers;

/// <summary>What one visitor sees. Nothing here knows of Blazor.</summary>
public sealed record Kitchen(Map<int, Countdown> Timers, int NextId = 0, int Cooks = 0, Option<string> Problem = default)
{
    public const int MaxTimers = 24;
    public const int MaxNameLength = 40;
    public const int MaxSeconds = 86_400;

    public static App<Kitchen> App { get; } = new(new Kitchen(Prelude.Empty)) { Subscribe = Subscribe };

    public static Func<Kitchen, (Kitchen, Eff)> Start(string name, int seconds) => s => s.WhyNot(name.Trim(), seconds) is { } problem
        ? (s with { Problem = problem }, Effects.Act<Kitchen>(Dismiss).Debounce("problem", TimeSpan.FromSeconds(8)))
        : (s with { Timers = s.Timers.Add(s.NextId, new(name.Trim(), seconds, seconds)), NextId = s.NextId + 1, Problem = default }, Effects.None);

    public static Func<Kitchen, (Kitchen, Eff)> Toggle(int id) => s => (s.Change(id, timer => timer with { IsPaused = timer.IsRunning }), Effects.None);

    public static Func<Kitchen, (Kitchen, Eff)> Remove(int id) => s => (s with { Timers = s.Timers.Remove(id) }, Effects.None);

    private static IEnumerable<Sub?> Subscribe(Kitchen s) =>
    [
        Subscriptions.From(new Headcount(), Counted),
        .. s.Timers.Filter(timer => timer.IsRunning).Keys.Select(id => Subscriptions.Every(TimeSpan.FromSeconds(1), Tick(id)).WithKey(id)),
    ];

    private static Func<Kitchen, (Kitchen, Eff)> Tick(int id) => s => (s.Change(id, timer => timer with { Left = timer.Left - 1 }), Effects.None);

    private static Func<Kitchen, (Kitchen, Eff)> Counted(int cooks) => s => (s with { Cooks = cooks }, Effects.None);

    private static (Kitchen, Eff) Dismiss(Kitchen s) => (s with { Problem = default }, Effects.None);

    private Kitchen Change(int id, Func<Countdown, Countdown> change) => this with { Timers = Timers.TrySetItem(id, change) };

    private string? WhyNot(string name, int seconds) =>
        name.Length is 0 or > MaxNameLength ? $"Give the timer a name of 1 to {MaxNameLength} characters."
        : seconds is < 1 or > MaxSeconds ? "A timer runs for between one second and one day."
        : Timers.Count >= MaxTimers ? $"There is room for {MaxTimers} timers. Remove one first."
        : null;
}
