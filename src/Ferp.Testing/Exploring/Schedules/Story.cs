using System.Globalization;
using System.Text;

namespace Ferp.Testing;

/// <summary>A failed run, told as numbered steps with what the store did about each.</summary>
internal sealed class Story
{
    private const int MaxDetails = 12;

    private readonly Run run;
    private readonly Verdict verdict;
    private readonly List<StoryStep> storySteps = [new(null)];
    private readonly Dictionary<long, int> numbers = new() { [0] = 0 };

    public Story(Run run, Verdict verdict)
    {
        (this.run, this.verdict) = (run, verdict);
        var notes = run.Simulation.Journal.ToLookup(entry => entry.Move);
        storySteps[0].Entries.AddRange(notes[0]);
        for (var i = 0; i < verdict.Moves; i++)
        {
            var played = run.Played[i];
            if (played.Move is { Kind: MoveKind.Fire, Early: 0 } && storySteps[^1] is { Played: { Move.Kind: MoveKind.Fire } last } && last.Target == played.Target)
            {
                storySteps[^1].Times++;
            }
            else if (played.Move.Kind is not MoveKind.Roll)
            {
                storySteps.Add(new(played) { WasDropped = played.Target is { Wait.IsCancelled: true } target && CancelledBy(target, i) });
            }

            numbers[played.Move.Id] = storySteps.Count - 1;
            storySteps[^1].Entries.AddRange(notes[i + 1]);
        }

        Steps = [.. storySteps.Skip(1).Select(Headline)];
    }

    public List<string> Steps { get; }

    public override string ToString()
    {
        var text = new StringBuilder().Append(verdict.Headline).Append(Steps.Count == 0 ? ", from the start." : $", after {Show.Count(Steps.Count, "step")}:").Append("\n\n");
        for (var i = 0; i < storySteps.Count; i++)
        {
            var details = Details(storySteps[i], overtaken: i + 1 < storySteps.Count && storySteps[i + 1].Played!.Value.Move.Early > 0);
            if (i > 0 || details.Count > 0)
            {
                text.Append(CultureInfo.InvariantCulture, $"{i,3}. {(i == 0 ? "The app starts" : Steps[i - 1])}\n");
                details.ForEach(detail => text.Append("       ").Append(detail).Append('\n'));
            }
        }

        text.Append(text[^2] == '\n' ? "" : "\n").Append(verdict.Advice is null ? "" : $"{verdict.Advice}\n").Append("State: ").Append(Show.Value(verdict.State));
        foreach (var fake in run.Simulation.World.Fakes)
        {
            text.Append("\nFake: ").Append(Show.Value(fake));
        }

        return text.ToString();
    }

    private static string? Detail(JournalEntry entry) => (entry.Kind, entry.Subject) switch
    {
        (JournalEntryKind.Step, Occurrence { Id: 1 }) => null,
        (JournalEntryKind.Step, Occurrence { Error: not null } step) => $"{step.Name} throws",
        (JournalEntryKind.Step, Occurrence step) => Show.Step(step),
        (JournalEntryKind.Asks, var request) => $"asks {request}",
        (JournalEntryKind.Tells, var tell) => $"sends {tell}",
        (JournalEntryKind.Queued, InterceptedWork { Subject: DeadlineSub } overdue) => $"{overdue} is overdue, and fires",
        (JournalEntryKind.Queued, InterceptedWork { Answer: { } answer } intercepted) =>
            $"{intercepted.Subject switch { TimeRequest => "Now", IdRequest => "NewId", _ => "Random" }} gives {Show.Value(answer)}",
        (_, Occurrence other) =>
            $"{entry.Kind switch { JournalEntryKind.Cancels => "cancels", JournalEntryKind.Starts => "starts", _ => "stops" }} {Show.Value(other.Subject)}{Show.In(other.Place)}",
        _ => null,
    };

    private static List<string> Details(StoryStep storyStep, bool overtaken)
    {
        var details = storyStep.Entries.Select(Detail).OfType<string>().ToList();
        var room = storyStep.Times > 1 ? 4 : MaxDetails;
        if (details.Count > room + 1)
        {
            details = [.. details[..(room / 2)], $"… {details.Count - room} more …", .. details[^(room / 2)..]];
        }

        return overtaken ? [.. details, "leaves a turn in the queue, and the next step gets in ahead of it"] : details;
    }

    private static string Call(string name, object? argument) => Show.Value(argument) is var shown && argument is System.Runtime.CompilerServices.ITuple ? name + shown : $"{name}({shown})";

    private bool CancelledBy(InterceptedWork request, int move) =>
        run.Simulation.Journal.Exists(entry => entry.Kind is JournalEntryKind.Cancels && entry.Move <= move && entry.Subject == request.Wait!.Occurrence);

    private string Headline(StoryStep storyStep)
    {
        var (move, target, _, value, effect) = storyStep.Played!.Value;
        var subject = target is null ? "" : numbers.GetValueOrDefault(target.Birth) is > 0 and var born ? $"{target} from step {born}" : target.ToString();
        return move.Kind switch
        {
            MoveKind.Input when run.Session.Scenario.Inputs[move.Rule] is var input =>
                $"{input.Verb} {(input.TakesArgument ? Call(Names.Of(effect!), value) : effect is ActionEffect and not SendEffect ? Names.Of(effect) : Show.Value(effect))}",
            MoveKind.Answer when target!.Refusal is { } refusal => $"{subject} is refused with {Show.Value(refusal)}",
            MoveKind.Serve when target!.Refusal is not null => $"{subject} reaches its service, which refuses it",
            MoveKind.Answer => BuiltInAnswers.IsUnit(target!.WorkInfo!.Result!, out _) ? $"{subject} succeeds" : $"{subject} answers {Show.Value(value)}",
            MoveKind.Serve => storyStep.WasDropped ? $"{subject} is served, though the store has given up on it" : $"{subject} is served, and its answer is on the way",
            MoveKind.Fail => $"{subject} fails with {Show.Value(value)}",
            MoveKind.Lose => $"{subject} is served, but fails with {Show.Value(value)}",
            MoveKind.Emit => $"{target} emits {Show.Value(value)}",
            MoveKind.End => $"{target} ends",
            MoveKind.Fire => $"{subject} fires{(storyStep.Times > 1 ? $" {storyStep.Times} times" : "")}",
            _ => $"Time passes: {Show.Time(TimeSpan.FromMilliseconds(move.Draw))}",
        };
    }

    /// <summary>One numbered step. A timer that fires again and again, with nothing in between, is one.</summary>
    private sealed record StoryStep(PlayedMove? Played)
    {
        public int Times { get; set; } = 1;

        public bool WasDropped { get; init; }

        public List<JournalEntry> Entries { get; } = [];
    }
}
