namespace Ferp.Functional;

public static partial class Subscriptions
{
    /// <summary>
    /// Runs an effect once, a time after it is first listed, unless it has left the list by then. A durable store keeps the time
    /// that it is due, so it holds across restarts, however far off it is.
    /// </summary>
    /// <param name="name">Up to 256 characters that tell it from the other deadlines of its store or child.</param>
    /// <param name="after">How long to wait. Another time under the same name is a new deadline.</param>
    /// <param name="effect">What to run.</param>
    public static Sub Deadline(string name, TimeSpan after, Eff effect) => DeadlineSub.Of(name, after, null, effect);

    /// <summary>Runs an effect once, at a time, unless it has left the list by then. A time that has passed means now.</summary>
    /// <param name="name">Up to 256 characters that tell it from the other deadlines of its store or child.</param>
    /// <param name="at">When it is due. Another time under the same name is a new deadline.</param>
    /// <param name="effect">What to run.</param>
    public static Sub Deadline(string name, DateTimeOffset at, Eff effect) => DeadlineSub.Of(name, default, at, effect);

    /// <summary>Applies an action once, a time after it is first listed. A durable store keeps the time that it is due.</summary>
    public static Sub Deadline<TState>(string name, TimeSpan after, Func<TState, (TState, Eff)> action) => Deadline(name, after, Effects.Act(action));

    /// <summary>Applies an action once, at a time. A durable store keeps whether it has.</summary>
    public static Sub Deadline<TState>(string name, DateTimeOffset at, Func<TState, (TState, Eff)> action) => Deadline(name, at, Effects.Act(action));
}
