namespace Ferp.Testing;

// What happens when the outside leaves the app alone.
internal sealed partial class Run
{
    /// <summary>How long an app that is never quiet is left alone before a property counts as having come to hold.</summary>
    private const int Lull = 20;

    /// <summary>How long a property that must go on holding is watched: at least, and while older timers are still to fire.</summary>
    private const int ShortWatch = 100;
    private const int LongWatch = 500;

    /// <summary>How many answers may follow each other before timers and fair sources get their turn all the same.</summary>
    private const int MaxAnswersInARow = 64;

    private const int LateDraws = 1_000;

    private int answersInARow;
    private int nextFair;

    /// <summary>How many moves had been made when the outside left the app alone for good.</summary>
    public int? LeftAloneAt { get; private set; }

    /// <summary>Answers and fires what is in flight, oldest first, until only <c>Every</c> is left.</summary>
    public Run Settle(int maxMoves)
    {
        Drain();
        for (var i = 0; i < maxMoves && Verdict is null && !Simulation.IsSettled; i++)
        {
            // The plainest answer is given first, but an app may be waiting for another.
            GoOn(i < Lull ? default : LuckOf(i), []);
        }

        return this;
    }

    /// <summary>Ends the schedule, by seeing whether what must come to hold does.</summary>
    public Run Conclude()
    {
        Drain();
        if (!Session.HasLiveness || Verdict is not null)
        {
            return this;
        }

        var (checker, watches) = (Simulation.PropertyChecker, Session.RulesOf(RuleKind.Eventually).Concat(Session.RulesOf(RuleKind.EventuallyAlways)).Select(rule => new Watch(rule)).ToList());
        LeftAloneAt = Played.Count;
        for (var i = 0; Verdict is null; i++)
        {
            watches.RemoveAll(watch => watch.IsMet(Simulation, i));
            if (watches.Count == 0)
            {
                break;
            }

            if (i >= Session.Patience && watches.Find(static watch => !watch.Holds) is { } unmet)
            {
                checker.GiveUp(unmet.Rule, LeftAloneAt.Value, unmet.HasHeld);
            }
            else if (!GoOn(LuckOf(i), Session.Scenario.Fair))
            {
                // Nothing more will happen.
                watches.ForEach(watch => checker.Check(watch.Rule));
                break;
            }
        }

        return this;
    }

    /// <summary>
    /// The value and the choices of a step that is made for an app left alone. After the plainest they are scattered, since a loop would meet
    /// only every second or third of any that went in order.
    /// </summary>
    private static (long Draw, long Choice) LuckOf(int step) =>
        step < Lull ? (step, 0) : ((long)(SeededRandom.Mix((ulong)step, 0) % LateDraws), (long)(SeededRandom.Mix((ulong)step, 1) % Luck.MaxChoices));

    private bool Play(Move move, (long Draw, long Choice) luck) => Play(move with { Draw = luck.Draw, Choice = luck.Choice });

    /// <summary>Makes the next move of a round: all that is in flight, then each fair source with what follows from it, then time.</summary>
    private bool GoOn((long Draw, long Choice) luck, Move[] fair)
    {
        var (request, delivery) = (Simulation.Requests.FirstOrDefault(), Simulation.Deliveries.FirstOrDefault());
        var oldest = delivery is null || request?.Serial < delivery.Serial ? request?.For(MoveKind.Answer) : delivery.For(MoveKind.Deliver);
        var moved = oldest is not null && ++answersInARow <= MaxAnswersInARow && Play(oldest.Value, luck);
        if (!moved)
        {
            answersInARow = 0;
            moved = PlayFair(luck, fair) || PassTime(fair) || PlayFair(luck, fair) || (oldest is not null && Play(oldest.Value, luck));
        }

        Drain();
        return moved;
    }

    private bool PlayFair((long Draw, long Choice) luck, Move[] fair)
    {
        List<Move> moves = [];
        if (fair.Length > 0)
        {
            ListOutside(moves);
            moves.RemoveAll(move => !fair.Contains(new(move.Kind) { Rule = move.Rule }));
        }

        return nextFair < moves.Count && Play(moves[nextFair++], luck);
    }

    /// <summary>Fires the next timer, or goes only part of the way there if a fair source must come first.</summary>
    private bool PassTime(Move[] fair)
    {
        (var hasFair, nextFair) = (fair.Length > 0 && nextFair > 0, 0);
        if (Soonest() is not { } timer)
        {
            return false;
        }

        var stride = hasFair ? Pauses.Draw(Simulation.Timers.Min(static each => each.Length) / 2) : 0;
        return stride > 0 && stride < Pauses.Draw(Pauses.Left(Simulation, timer)) ? Play(new Move(MoveKind.Pass) { Draw = stride }) : Play(timer.For(MoveKind.Fire));
    }

    /// <summary>A property that must come to hold, and how long it has.</summary>
    private sealed class Watch(Rule rule)
    {
        private (int Step, int Started, TimeSpan Time) since;

        public Rule Rule => rule;

        public bool Holds { get; private set; }

        /// <summary>Whether it has held, and then ceased to, since what was first in flight has had time to end.</summary>
        public bool HasHeld { get; private set; }

        public bool IsMet(Simulation simulation, int step)
        {
            if (rule.Kind is RuleKind.Eventually)
            {
                return (simulation.IsSettled || step >= Lull) && simulation.PropertyChecker.Test(rule) is null;
            }

            since = Holds ? since : (step, simulation.Started, simulation.Clock.Elapsed);
            Holds = simulation.PropertyChecker.Test(rule) is null;
            HasHeld |= Holds && step >= Lull;
            return Holds && step - since.Step >= (simulation.Timers.Exists(IsStillToFire) ? LongWatch : ShortWatch);

            bool IsStillToFire(InterceptedWork timer) => timer.Timer!.Repeats ? simulation.Clock.Elapsed - since.Time < timer.Length * 2 : timer.Serial < since.Started;
        }
    }
}
