using Ferp.Functional;
using LanguageExt;

namespace Uptime;

/// <summary>The monitor: each target is a child app under its name.</summary>
public sealed record Watchlist(Map<string, Target> Targets)
{
    public const int MaxTargets = 1000;

    private static readonly Children<Watchlist, string, Target> Each =
        Child.Keyed(Lens<Watchlist, Map<string, Target>>.New(s => s.Targets, targets => _ => new Watchlist(targets)));

    public static App<Watchlist> App { get; } = new(new Watchlist(Prelude.Empty))
    {
        Subscribe = s => [Each.Subscribe(s, Target.Subscribe)],
    };

    /// <summary>Adds a target or changes its period. A new URL under an old name starts afresh.</summary>
    public static Func<Watchlist, (Watchlist, Eff)> Watch(Target target) => s => s.Targets.Find(target.Name).Case switch
    {
        Target old when old.Url == target.Url => (new(s.Targets.SetItem(old.Name, old with { Every = target.Every })), Effects.None),

        // What the webhook heard last was of the old URL, so it is told of the new one even if that is well.
        Target => Each[target.Name].Start(s, target with { Alerted = Health.Unknown }, Effects.None),
        null when s.Targets.Count >= MaxTargets => (s, Effects.None),
        _ => Each[target.Name].Start(s, target, Effects.None),
    };

    public static (Watchlist, Eff) Resume(Watchlist s) =>
        (s, Effects.Batch(s.Targets.Values.Select(target => Each[target.Name].Lift(Target.Resume(target)))));

    public static Func<Watchlist, (Watchlist, Eff)> Forget(string name) => s => (new(s.Targets.Remove(name)), Effects.None);
}
