using System.Globalization;
using System.Text;

namespace Ferp.Testing;

/// <summary>A failed run, told as numbered steps with what the app did about each.</summary>
internal sealed partial class Story
{
    private const int MaxDetails = 12;
    private const int MaxLoop = 24;
    private const int MaxLeadIn = 6;

    private readonly Run run;
    private readonly Verdict verdict;
    private readonly List<StoryStep> storySteps = [new(null, 0)];
    private readonly Dictionary<long, int> numbers = new() { [0] = 0 };
    private readonly StringBuilder text = new();

    /// <summary>How many of the steps lead to the failure. Any others are what the app did when it was left alone.</summary>
    private readonly int told;

    public Story(Run run, Verdict verdict)
    {
        (this.run, this.verdict) = (run, verdict);
        var notes = run.Simulation.Journal.ToLookup(entry => entry.Move);
        storySteps[0].Entries.AddRange(notes[0]);
        for (var i = 0; i < (verdict.IsLiveness ? run.Played.Count : verdict.Moves); i++)
        {
            var played = run.Played[i];
            if (i < verdict.Moves && played.Move is { Kind: MoveKind.Fire, Early: 0 } && storySteps[^1] is { Played: { Move.Kind: MoveKind.Fire } last } && last.Target == played.Target)
            {
                storySteps[^1].Times++;
            }
            else if (played.Move.Kind is not MoveKind.Roll)
            {
                storySteps.Add(new(played, i));
            }

            numbers[played.Move.Id] = storySteps.Count - 1;
            storySteps[^1].Entries.AddRange(notes[i + 1]);
            told = i < verdict.Moves ? storySteps.Count - 1 : told;
        }

        Steps = [.. storySteps.Skip(1).Take(told).Select(Headline)];
    }

    public List<string> Steps { get; }

    public override string ToString()
    {
        text.Clear().Append(verdict.Headline).Append(told == 0 ? ", from the start." : $", after {Show.Count(told, "step")}:").Append("\n\n");
        for (var i = 0; i <= told;)
        {
            var (period, rounds) = Repetition(i);
            Tell(i, period);
            if (rounds > 1)
            {
                text.Append(CultureInfo.InvariantCulture, $"     … {(period == 1 ? "that step" : $"those {period} steps")} {Show.Count(rounds - 1, "more time")} …\n");
            }

            i += period * rounds;
        }

        text.Append(text[^2] == '\n' ? "" : "\n");
        if (verdict.IsLiveness)
        {
            TellWhatFollows();
        }

        text.Append(verdict.Advice is null ? "" : $"{verdict.Advice}\n")
            .Append(verdict.State is KeyStates keys ? $"States:{$"\n{keys}".Replace("\n", "\n  ", StringComparison.Ordinal)}" : $"State: {Show.Value(verdict.State)}");
        foreach (var fake in run.Simulation.World.Fakes)
        {
            text.Append("\nFake: ").Append(Show.Value(fake));
        }

        return text.ToString();
    }

    private static string? Detail(JournalEntry entry) => (entry.Kind, entry.Subject) switch
    {
        (JournalEntryKind.Step, Occurrence { Id: 1 }) => null,
        (JournalEntryKind.Step, Occurrence { Error: { } error } step) => $"{step.Name} {(OutageException.IsBehind(error.ToException()) ? "is not applied" : "throws")}",
        (JournalEntryKind.Step, Occurrence step) => Show.Step(step),
        (JournalEntryKind.Asks, var request) => $"asks {request}",
        (JournalEntryKind.Tells, var tell) => $"sends {tell}",
        (JournalEntryKind.Posts, Delivery message) => message.From is null ? $"{message} is on its way" : $"tells {message}",
        (JournalEntryKind.Note, var line) => $"{line}",
        (JournalEntryKind.Loses, InterceptedWork work) => IsMissed(work) ? $"loses {work}" : null,
        (JournalEntryKind.Queued, InterceptedWork { Subject: DeadlineSub } overdue) => $"{overdue} is overdue, and fires",
        (JournalEntryKind.Queued, InterceptedWork { Answer: { } answer } intercepted) =>
            $"{intercepted.Subject switch { TimeRequest => "Now", IdRequest => "NewId", _ => "Random" }} gives {Show.Value(answer)}",
        (_, Occurrence other) =>
            $"{entry.Kind switch { JournalEntryKind.Cancels => "cancels", JournalEntryKind.Starts => "starts", _ => "stops" }} {Show.Value(other.Subject)}{Show.In(other.Place)}",
        _ => null,
    };

    /// <summary>Whether a crash loses it: a deadline and the outbox are stored, and a time limit goes with its request.</summary>
    private static bool IsMissed(InterceptedWork work) => work is { Delivery: null, Subject: not (null or Chore or DeadlineSub or JobSub or IDelay { Value: OutboxNote }) }
        && !(work.Subject is IDelay delay && Names.Of(delay) == "Timeout");

    private static List<string> Details(StoryStep storyStep, bool overtaken)
    {
        // A key's message is stored, and so noted, before the step that it comes of is seen.
        var details = storyStep.Entries.OrderBy(static entry => entry is { Kind: JournalEntryKind.Posts, Subject: Delivery { From: not null } }).Select(Detail).OfType<string>().ToList();
        var room = storyStep.Times > 1 ? 4 : MaxDetails;
        if (details.Count > room + 1)
        {
            details = [.. details[..(room / 2)], $"… {details.Count - room} more …", .. details[^(room / 2)..]];
        }

        return overtaken ? [.. details, "leaves a turn in the queue, and the next step gets in ahead of it"] : details;
    }

    private static string Call(string name, object? argument) => Show.Value(argument) is var shown && argument is System.Runtime.CompilerServices.ITuple ? name + shown : $"{name}({shown})";

    private void Tell(int first, int count)
    {
        for (var i = first; i < first + count; i++)
        {
            var details = Details(storySteps[i], overtaken: i + 1 < storySteps.Count && storySteps[i + 1].Played!.Value.Move.Early > 0);
            if (i > 0 || details.Count > 0)
            {
                text.Append(CultureInfo.InvariantCulture, $"{i,3}. {(i == 0 ? "The app starts" : Headline(storySteps[i]))}\n");
                details.ForEach(detail => text.Append("       ").Append(detail).Append('\n'));
            }
        }
    }

    /// <summary>How many steps from one on go round, and how often they can be passed over. The last round is told in full.</summary>
    private (int Period, int Rounds) Repetition(int first)
    {
        const int Worthwhile = 6;
        for (var period = 1; period <= Worthwhile && first > 0; period++)
        {
            var end = first + period;
            while (end <= told && storySteps[end].Sort == storySteps[end - period].Sort)
            {
                end++;
            }

            if ((end - first) / period >= Worthwhile)
            {
                return (period, ((end - first) / period) - 1);
            }
        }

        return (1, 1);
    }

    private void TellWhatFollows()
    {
        text.Append(PointOfNoReturn.Of(run, verdict) is { } move
            ? $"Step {numbers[run.Played[move].Move.Id]} is at fault: if the app is left alone just before it, the rule comes to hold.\n"
            : "");
        if (storySteps.Count - 1 == told)
        {
            text.Append("Nothing more happens.\n");
            return;
        }

        text.Append(CultureInfo.InvariantCulture, $"From there the app was left alone for {Show.Count(storySteps.Count - 1 - told, "step")}, with every request answered and every timer fired.");
        if ((LoopBy(static step => (step.Sort, step.Outcome)) ?? LoopBy(static step => step.Sort)) is not var (start, period))
        {
            text.Append('\n');
            return;
        }

        var leadIn = start - told - 1;
        text.Append(leadIn is > 0 and <= MaxLeadIn ? "\n\n" : " ");
        Tell(told + 1, leadIn <= MaxLeadIn ? leadIn : 0);
        text.Append(leadIn is > 0 and <= MaxLeadIn ? "\n" : "").Append("It kept to this loop:\n\n");
        Tell(start, period);
        text.Append('\n');
    }

    /// <summary>The shortest stretch that the later half of what followed repeats, and where that begins.</summary>
    private (int Start, int Period)? LoopBy<T>(Func<StoryStep, T> look)
    {
        var looks = storySteps.Skip(told + 1).Select(look).ToList();
        for (var period = 1; period <= MaxLoop && period * 4 <= looks.Count; period++)
        {
            var start = looks.Count - period;
            while (start > 0 && Equals(looks[start - 1], looks[start - 1 + period]))
            {
                start--;
            }

            if (start <= looks.Count / 2)
            {
                return (told + 1 + start, period);
            }
        }

        return null;
    }

    /// <summary>Whether the app had given up on a request by the time of a move.</summary>
    private bool WasDropped(InterceptedWork request, int move) =>
        run.Simulation.Journal.Exists(entry => entry.Move <= move
            && (entry.Kind is JournalEntryKind.Cancels ? entry.Subject == request.Wait?.Occurrence : entry.Kind is JournalEntryKind.Loses && entry.Subject == request))
        || run.Played.Take(move).Any(played => played.Move.Kind is MoveKind.Stray ? played.Target == request : played.Target?.Subject is Chore chore && chore.About == request);

    private string Headline(StoryStep storyStep)
    {
        var (move, target, _, value, effect) = storyStep.Played!.Value;
        var subject = target is null ? "" : numbers.GetValueOrDefault(target.Birth) is > 0 and var born ? $"{target} from step {born}" : target.ToString();
        return move.Kind switch
        {
            MoveKind.Input when run.Session.Scenario.Inputs[move.Rule] is var input => $"{input.Verb} " + (
                effect is null ? input.Name
                : input.TakesArgument ? Call(Names.Of(effect), value)
                : run.Simulation.Host is KeysHost ? new Delivery(value, effect) { Id = input.Id }
                : effect is ActionEffect ? Show.Sent(effect)
                : Show.Value(effect)),
            MoveKind.Answer when target!.Refusal is { } refusal => $"{subject} is refused with {Show.Value(refusal)}",
            MoveKind.Serve when target!.Refusal is not null => $"{subject} reaches its service, which refuses it",
            MoveKind.Answer => BuiltInAnswers.IsUnit(target!.WorkInfo!.Result!, out _) ? $"{subject} succeeds" : $"{subject} answers {Show.Value(value)}",
            MoveKind.Serve => WasDropped(target!, storyStep.Move) ? $"{subject} is served, though the store has given up on it" : $"{subject} is served, and its answer is on the way",
            MoveKind.Fail => $"{subject} fails with {Show.Value(value)}",
            MoveKind.Lose => $"{subject} is served, but fails with {Show.Value(value)}",
            MoveKind.Stray => $"{subject} is still on its way, but fails with {Show.Value(value)}",
            MoveKind.Deliver => $"{subject} arrives",
            MoveKind.Drop => $"{subject} is lost",
            MoveKind.Emit => $"{target} emits {Show.Value(value)}",
            MoveKind.End => $"{target} ends",
            MoveKind.Fire => $"{subject} fires{(storyStep.Times > 1 ? $" {storyStep.Times} times" : "")}",
            MoveKind.Crash => $"The process crashes, and starts again{(move.Draw == 0 ? "" : $" after {Show.Time(TimeSpan.FromMilliseconds(move.Draw))}")}",
            _ => $"Time passes: {Show.Time(TimeSpan.FromMilliseconds(move.Draw))}",
        };
    }

    /// <summary>One numbered step, and which of the run's moves it begins with. A timer that fires again and again, with nothing in between, is one.</summary>
    private sealed record StoryStep(PlayedMove? Played, int Move)
    {
        private const int Glance = 256;

        public int Times { get; set; } = 1;

        public List<JournalEntry> Entries { get; } = [];

        public (MoveKind, int, int)? Sort => Played?.Move.Sort;

        public ulong Outcome => Fingerprint.Of(Entries.Select(static entry => entry.Subject).OfType<Occurrence>().LastOrDefault(static each => each.Kind is OccurrenceKind.Step)?.Value, Glance).Exact;
    }
}
