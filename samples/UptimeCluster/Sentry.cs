using Ferp.Functional;
using Ferp.Orleans;
using LanguageExt;
using Uptime;

namespace UptimeCluster;

public abstract record Command;

public sealed record Watch(Target Target) : Command;

public sealed record Forget : Command;

/// <summary>The store of one name. It holds Uptime's target as a child while the name is watched.</summary>
public sealed record Sentry(Option<Target> Watched)
{
    private static readonly Child<Sentry, Target> Inner = Child.Optional(Lens<Sentry, Option<Target>>.New(s => s.Watched, target => _ => new Sentry(target)));

    public static StoreKind<Sentry, Command> Kind { get; } = new("target");

    public static App<Sentry, Command> App { get; } = new(new Sentry(Prelude.None), Effects.None, Update)
    {
        Subscribe = s => [Inner.Subscribe(s, Target.Subscribe)],
    };

    private static (Sentry, Eff) Update(Command command, Sentry s) => (command, s.Watched.Case) switch
    {
        (Watch watch, Target old) when old.Url == watch.Target.Url => (new(old with { Every = watch.Target.Every }), Effects.None),
        (Watch watch, _) => Inner.Start(s, watch.Target, Effects.None),
        _ => (new(Prelude.None), Effects.None),
    };
}
