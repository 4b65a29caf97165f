using Ferp.Functional;
using LanguageExt;

namespace Notifications;

/// <summary>Gives one event, when a notification leaves the screen.</summary>
public sealed record Closing(int Id) : Feed<int>;

/// <summary>The notifications on screen, with one subscription for each.</summary>
public sealed record Tray(Set<int> OnScreen)
{
    public static IEnumerable<Sub?> Subscribe(Tray s) => s.OnScreen.AsEnumerable().Select(id => Subscriptions.From(new Closing(id), Closed));

    public static Func<Tray, (Tray, Eff)> Shown(int id) => s => (new Tray(s.OnScreen.Add(id)), Effects.None);

    public static Func<Tray, (Tray, Eff)> Closed(int id) => s => (new Tray(s.OnScreen.Remove(id)), new Print($"[{id}] closed"));
}
