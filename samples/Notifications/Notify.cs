using Ferp.Functional;
using LanguageExt;

namespace Notifications;

public enum Permission
{
    Granted,
    Denied,
    Dismissed,
}

public sealed record AskPermission : Request<Permission>;

public sealed record Show(string Text) : Request<int>;

public sealed record Print(string Line) : Request<Unit>;

/// <summary>Custom effects, each made of smaller ones.</summary>
public static class Notify
{
    /// <summary>Runs an effect if the user allows notifications, and otherwise says why not.</summary>
    public static Eff IfAllowed(Eff effect) => new AskPermission().Match(
        answer => answer switch
        {
            Permission.Granted => effect,
            Permission.Denied => new Print("Notifications are denied."),
            _ => new Print("The question was dismissed."),
        },
        error => new Print($"Could not ask for permission: {error.Message}"));

    /// <summary>Shows each text a pause after the one before.</summary>
    public static Eff Spaced(TimeSpan pause, Seq<string> texts) => texts.FoldBack(
        Effects.None,
        (rest, text) => Effects.Delay(pause, new Show(text).Map(id => Effects.Batch(Effects.Act(Tray.Shown(id)), rest))));
}
