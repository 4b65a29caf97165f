namespace Ferp.Functional;

public static partial class Effects
{
    /// <summary>
    /// Answers the <c>AskAsync</c> that this effect follows from, in its own turn or in that of a later result. The first reply
    /// counts. If nobody asked, nothing happens. In a durable store, the caller hears once the turn is stored.
    /// </summary>
    public static Eff Reply<TReply>(TReply value) => value is Eff
        ? throw new ArgumentException("An effect is not a reply. To reply with its result, write effect.Map(Effects.Reply).", nameof(value))
        : new ReplyEffect(value, typeof(TReply));
}

internal sealed record ReplyEffect(object? Value, Type DeclaredType) : BuiltInEffect
{
    internal override string DefaultName => "Reply";

    public bool Equals(ReplyEffect? other) => other is not null && Equals(Value, other.Value);

    public override int GetHashCode() => Value?.GetHashCode() ?? 0;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => at.Owner.Question is { } question ? new ReplyNote(question, this) : null;

    internal override string Print(Printer print) => $"Reply({Value})";
}

/// <summary>A reply on its way to its caller, who must not hear before the rest of its turn is stored.</summary>
internal sealed record ReplyNote(Question Question, ReplyEffect Reply) : TurnNote
{
    public override bool NeedsCommit => Question.IsKept;

    protected override Eff? Stored(TurnLoop loop, ref EffectCursor at)
    {
        Question.Answer(loop, Reply.Value);
        return null;
    }

    protected override Eff? Unstored(TurnLoop loop, Outcome failure)
    {
        Question.Fail(loop, failure.Exception!);
        return null;
    }
}
