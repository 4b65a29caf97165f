namespace Ferp.Tests.Properties.Laws;

public class MixtureLaws
{
    [Law]
    public void Features_in_combination_give_the_same_steps_effects_and_faults_in_every_mode(Move[] moves)
    {
        var bare = Play(Mode.Bare, moves);

        Assert.All(Enum.GetValues<Mode>().Skip(1), mode => Assert.Equal(bare, Play(mode, moves)));
    }

    [Law]
    public void D1_Storage_only_ever_holds_the_state_at_the_end_of_a_turn(Move[] moves)
    {
        // What ends a sequence, a catch or a job is another commit, as is what follows a thunk.
        moves = [.. moves.Select(move => move with { Plan = Joined(move.Plan) })];
        var turns = new List<(long Turn, string State)>();
        var rig = InMode.With(Mode.Durable, () => new Rig<Mixture>(new(Mixture.Empty) { Subscribe = Mixture.Subscribe }, options => options.Watchers =
            [new Notes { Ended = step => turns.AddRange(step is { Kind: OccurrenceKind.Step, Error: null } ? [(step.Store.Loop.TurnNumber, $"{step.Value}")] : []) }]));

        System.Array.ForEach(moves, move => Make(rig, move));

        var ends = turns.GroupBy(step => step.Turn).Select(turn => turn.Last().State).ToList();
        Assert.All(rig.Store.Storage!.Stored, stored => Assert.Contains($"{stored}", ends));

        static Plan Joined(Plan plan) => plan with
        {
            Op = plan.Op is Op.Thunk ? Op.Act : plan.Op,
            Id = plan.Op is Op.Batch ? 3 : plan.Id / 2 % 14 is 2 or 3 or 4 or 11 ? 12 + (plan.Id % 10) : plan.Id,
            Parts = [.. plan.Parts.Select(Joined)],
        };
    }

    [Law]
    public void D1_A_senders_turn_that_storage_fails_leaves_no_step_at_all(Plan plan, Move[] before)
    {
        var rig = Start(Mode.Durable);
        System.Array.ForEach(before, move => Make(rig, move));
        var (state, started) = ($"{rig.Store.State}", rig.Pending.Count);

        rig.Store.Storage!.GoDown();
        var sent = rig.Store.DispatchAsync(s => (s with { Log = "sent" }, Mixture.Build(plan))).AsTask();
        rig.Store.Storage.ComeBack();

        Assert.IsType<IOException>(Xunit.Record.Exception(sent.Soon().GetAwaiter().GetResult));
        Assert.Equal((state, started), ($"{rig.Store.State}", rig.Pending.Count));
    }

    [Law]
    public void D2_An_outage_only_puts_off_what_a_result_or_a_timer_leads_to(Move[] moves)
    {
        var (steady, failing) = (Start(Mode.Durable), Start(Mode.Durable));
        foreach (var move in moves)
        {
            Make(steady, move, ticks: false);
            if (move.Kind is not MoveKind.Dispatch)
            {
                failing.Store.Storage!.GoDown();
            }

            var tries = failing.Store.Storage!.Tries;
            Make(failing, move, ticks: false);
            Assert.True(move.Kind is MoveKind.Dispatch || failing.Store.Storage.Tries <= tries + 1, "It must try storage once, and then wait.");
            failing.Store.Storage.ComeBack();

            Assert.Equal(0, failing.Store.Loop.Commits!.Waiting);
            Assert.Equal($"{failing.Store.State}", $"{failing.Store.Storage.Stored[^1]}");
            Assert.Equal($"{steady.Store.State}", $"{failing.Store.State}");
            Assert.Equal(steady.Pending.Select(work => work.Id), failing.Pending.Select(work => work.Id));
        }
    }

    private static Rig<Mixture> Start(Mode mode) => InMode.With(mode, () => new Rig<Mixture>(new(Mixture.Empty) { Subscribe = Mixture.Subscribe }));

    private static List<string> Play(Mode mode, Move[] moves)
    {
        var rig = Start(mode);
        foreach (var move in moves)
        {
            Make(rig, move);
            rig.Trace.Add($"{rig.Store.State} with {string.Join(',', rig.Pending.Select(work => work.Cancel.IsCancellationRequested ? "x" : $"{work.Id}"))}");
            Assert.Equal($"{rig.Store.State}", $"{rig.Store.Storage?.Stored[^1] ?? rig.Store.State}");
        }

        return rig.Trace;
    }

    private static void Make(Rig<Mixture> rig, Move move, bool ticks = true)
    {
        if (move.Kind is MoveKind.Dispatch)
        {
            rig.Store.Run(Mixture.Build(move.Plan));
        }
        else if (rig.Pending.Count > 0 && (ticks || move.Index > 1))
        {
            rig.End(move.Index % rig.Pending.Count, move.Kind is MoveKind.Fail);
        }
        else if (!ticks)
        {
            // Timers that are due together all queue before any runs, as they do when they wait for storage.
            rig.Store.Run(Effects.Thunk(() => fun(() => rig.Advance(1))().Return(Effects.None)));
        }

        rig.Advance(ticks ? move.Index % 2 : 0);
    }
}
