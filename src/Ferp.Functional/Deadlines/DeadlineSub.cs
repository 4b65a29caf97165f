namespace Ferp.Functional;

/// <summary>What a running store knows a deadline by.</summary>
internal readonly record struct DeadlineId(ChildPath? Place, string Name, object? Key, TimeSpan After, DateTimeOffset? At)
{
    /// <summary>What no two deadlines that run at once may share.</summary>
    public DeadlineId WithoutTime => this with { After = default, At = null };

    public DateTimeOffset DueFrom(DateTimeOffset now) => At ?? (After < DateTimeOffset.MaxValue - now ? now + After : DateTimeOffset.MaxValue);
}

internal sealed class DeadlineSub(string name, TimeSpan after, DateTimeOffset? at, Eff effect) : TimerSub(after, repeats: false, effect)
{
    private const int MaxNameLength = 256;

    /// <summary>When it is due, if it was given a point in time and not a span.</summary>
    public DateTimeOffset? At => at;

    internal override string DefaultName => nameof(Subscriptions.Deadline);

    internal override object Argument => name;

    internal override object Key => name;

    internal override object? Item => null;

    public static Sub Of(string name, TimeSpan after, DateTimeOffset? at, Eff effect) =>
        name is null ? InvalidSub.Of(nameof(Subscriptions.Deadline), new ArgumentNullException(nameof(name)))
        : name is { Length: > 0 and <= MaxNameLength }
        ? new DeadlineSub(name, after < TimeSpan.Zero ? TimeSpan.Zero : after, at?.ToUniversalTime(), Effects.Required(effect))
        : InvalidSub.Of(nameof(Subscriptions.Deadline), new ArgumentException($"A deadline's name must be 1 to {MaxNameLength} characters, but this has {name.Length}.", nameof(name)));

    public bool IsDueAt(DateTimeOffset now) => IdIn(null).DueFrom(now) <= now;

    public DeadlineId IdIn(ChildPath? place) => new(place, name, Traits.Key, Time, at);

    internal override Eff Handle(object? raised) => new Fired(base.Handle(null)) is var fired && raised is DeadlineTimer timer ? new DeadlineNote(timer, fired) : fired;

    internal override object? Start(SourceRun run) => DeadlineTimer.Start(run, IdIn(run.Place));

    private protected override bool HasSameSource(Sub other) => other is DeadlineSub deadline && (deadline.Argument, deadline.Time, deadline.At).Equals((name, Time, at));

    /// <summary>Once it has fired, its effect is the app's own. The first step of that usually takes it off the list, which must not cancel the rest.</summary>
    private sealed record Fired(Eff Effect) : InternalEffect
    {
        internal override IReadOnlyList<Eff> StartsWith => [Effect];

        internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => ChildScopes.TryHandOver(loop, at.Owner.Place, ref at) ? Effect : null;
    }
}

/// <summary>That a deadline has fired, which is stored with the steps that it leads to.</summary>
internal sealed record DeadlineNote(DeadlineTimer Timer, Eff Effect) : TurnNote
{
    public override Eff Then => Effect;

    protected override Eff? Unstored(TurnLoop loop, Outcome failure)
    {
        Timer.Run.MarkStuck("changed nothing, and has not been marked as fired", failure.Exception!);
        return new FailedStep(failure);
    }
}
