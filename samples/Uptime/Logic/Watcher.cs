using Ferp.Functional;
using Ferp.Persistence;
using LanguageExt;

namespace Uptime;

public abstract record Command;

public sealed record Watch(Target Target) : Command, IRepliesWith<(Target Target, bool IsNew)>;

public sealed record Forget : Command, IRepliesWith<bool>;

/// <summary>The store of one name. It holds a target as its child while the name is watched, and is deleted once it holds none.</summary>
[Lenses]
public sealed partial record Watcher(Option<Target> Watched)
{
    private static readonly Child<Watcher, Target> Inner = Child.Optional(Lenses.Watched);

    public static Kind<Watcher, Command> Kind { get; } = new("target") { Tags = s => s.Watched.Map(_ => "watched"), KeepFor = s => s.Watched.IsSome ? null : TimeSpan.Zero };

    public static App<Watcher, Command> App { get; } = new(new(Prelude.None), Update) { Subscribe = s => [Inner.Subscribe(s, Target.Subscribe)] };

    /// <summary>A new URL starts afresh. What the webhook heard last was of the old one, so it is told of the new one even if that is well.</summary>
    private static (Watcher, Eff) Update(Command command, Watcher s) => (command, s.Watched.Case) switch
    {
        (Watch(var next), Target old) when old.Url == next.Url => (new(old with { Every = next.Every }), Effects.Reply((old with { Every = next.Every }, false))),
        (Watch(var next), Target) => Inner.Start(s, next with { Alerted = Health.Unknown }, Effects.Reply((next, false))),
        (Watch(var next), _) => Inner.Start(s, next, Effects.Reply((next, true))),
        _ => (new(Prelude.None), Effects.Reply(s.Watched.IsSome)),
    };
}
