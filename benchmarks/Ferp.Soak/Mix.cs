using LanguageExt.Common;

namespace Ferp.Soak;

/// <summary>Asks a runner that answers at once, answers later, fails, or waits to be cancelled.</summary>
internal sealed record Work(Manner Manner) : Request<int>;

internal sealed record Events(int Epoch) : Feed<int>;

internal enum Manner
{
    Quick,
    Slow,
    Failing,
    Hanging,
}

/// <summary>The app under load. Its state counts what has reached it, for the senders' counts to be checked against.</summary>
internal sealed record Mix(Arr<int> Next, long OutOfOrder = 0, long Asked = 0, long Answered = 0, long Heard = 0, int Epoch = 0)
{
    public const int Senders = 8;
    public const int Round = 200;

    public static App<Mix> App { get; } = new(new(new int[Senders])) { Subscribe = s => [Subscriptions.For(s.Epoch, Churn)] };

    public static (Mix, Eff) Throw(Mix _) => throw new PlannedException();

    public static (Mix, Eff) Quieten(Mix s) => (s, Effects.Batch(Enumerable.Range(0, Senders).Select(sender => Effects.Cancel(sender))));

    public static Func<Mix, (Mix, Eff)> Arrive(int sender, int number) => before =>
    {
        var s = before with { Next = before.Next.SetItem(sender, number + 1), OutOfOrder = before.OutOfOrder + (before.Next[sender] == number ? 0 : 1) };
        var asked = s with { Asked = s.Asked + 1 };
        return (number % Round) switch
        {
            0 => (s with { Epoch = s.Epoch + 1 }, Effects.None),
            1 => (s, new Work(Manner.Failing)),
            2 => (asked, Counted(new Work(Manner.Failing).Retry(Schedule.Once))),
            3 => (asked, Counted(new Work(Manner.Hanging).Timeout(TimeSpan.FromMilliseconds(1)))),
            4 => (asked, Counted(Effects.Race(new Work(Manner.Hanging), new Work(Manner.Slow)))),
            5 or 50 or 100 => (s, new Work(Manner.Hanging).Latest(sender)),
            150 => (s, Effects.Cancel(sender)),
            var n when n % 10 == 6 => (asked, Counted(new Work(Manner.Quick))),
            var n when n % 20 == 7 => (asked, Counted(new Work(Manner.Slow))),
            var n when n % 20 == 8 => (asked, Effects.Batch(Effects.None, Effects.Thunk(() => Effects.Act<Mix>(Answer)))),
            var n when n % 20 == 9 => (asked, Effects.Defer(Effects.Act<Mix>(Answer))),
            _ => (s, Effects.None),
        };
    };

    private static Fx<Eff> Counted(Fx<int> work) => work.Match(_ => Effects.Act<Mix>(Answer), (Error _) => Effects.Act<Mix>(Answer));

    private static (Mix, Eff) Answer(Mix s) => (s with { Answered = s.Answered + 1 }, Effects.None);

    private static (Mix, Eff) Hear(Mix s) => (s with { Heard = s.Heard + 1 }, Effects.None);

    private static IEnumerable<Sub?> Churn(int epoch) =>
    [
        Subscriptions.Of<Mix, int>(Listen, epoch),
        Subscriptions.From(new Events(epoch / 3), _ => Effects.Act<Mix>(Hear)),
        Subscriptions.From(new Events(-1 - (epoch / 100)), _ => Effects.Act<Mix>(Hear)),
        epoch % 2 == 0 ? Subscriptions.Every(TimeSpan.FromHours(1), Effects.None) : null,
    ];

    private static IDisposable Listen(IDispatcher<Mix> dispatcher, int epoch)
    {
        dispatcher.Dispatch(Hear);
        return Tally.Sources.Open();
    }
}

internal sealed class PlannedException() : Exception("A failure that the load includes.");
