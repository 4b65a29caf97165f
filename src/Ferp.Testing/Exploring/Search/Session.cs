namespace Ferp.Testing;

/// <summary>What the runs of one search share.</summary>
internal sealed partial class Session(Scenario scenario)
{
    public const int FullPatience = 1_000;

    private const int MaxRanges = 256;

    private readonly Rule[][] rules = [.. Enum.GetValues<RuleKind>().Select(kind => Array.FindAll(scenario.Rules, rule => rule.Kind == kind))];
    private readonly Dictionary<(Type, string?, Type?), WorkInfo> workInfos = [];
    private readonly SamplePool?[] inputs = [.. scenario.Inputs.Select(input => Survey(input.Constant))];
    private readonly SamplePool?[] emitters = [.. scenario.Emitters.Select(emitter => Survey(emitter.Constant))];
    private readonly Dictionary<RandomRequest, ValueSource> ranges = [];
    private readonly Dictionary<(string, string?), int> tags = [];

    // A token's moves take the numbers below.
    private long lastId = 1L << 32;

    public Scenario Scenario => scenario;

    public Coverage Coverage { get; } = new(scenario);

    public IEnumerable<WorkInfo> WorkInfos => workInfos.Values;

    /// <summary>How many moves have been played in all.</summary>
    public long Moves { get; set; }

    /// <summary>What may end the search in the middle of a schedule.</summary>
    public Budget? Budget { get; set; }

    /// <summary>Each crash uses up a try, and must not be what parks a request.</summary>
    public OutboxOptions Outbox { get; } = new() { Retry = OutboxOptions.Default.Retry | LanguageExt.Schedule.recurs(Simulation.OutboxTries - 1 + scenario.Crashes) };

    public Action<string> Warn => field ??= Coverage.Warn;

    /// <summary>Whether a timer lets the app count as quiet while it runs.</summary>
    public Predicate<InterceptedWork> IsBackground { get; } = timer => timer.Timer!.Repeats || timer.Length >= scenario.QuietDespite
        || (timer.Subject as TimerSub)?.Time >= scenario.QuietDespite;

    public bool HasLiveness => Has(RuleKind.Eventually) || Has(RuleKind.EventuallyAlways);

    /// <summary>Whether some function that serves a request can tell one try, or one id, from another.</summary>
    public bool ServesFromWorld { get; } = scenario.Reactions.Length > 0 || Array.Exists(scenario.Answerers, answerer => answerer.UsesWorld);

    /// <summary>How many steps a store that is left alone gets to meet a property.</summary>
    public int Patience { get; set; } = FullPatience;

    public long NewId() => ++lastId;

    public Rule[] RulesOf(RuleKind kind) => rules[(int)kind];

    public bool Has(RuleKind kind) => RulesOf(kind).Length > 0;

    /// <summary>What is known ahead of the values of an input or an event, if anything is.</summary>
    public SamplePool? SamplePoolOf(in Move move) => (move.Kind is MoveKind.Input ? inputs : emitters)[move.Rule];

    /// <exception cref="BudgetSpentException">The search must stop.</exception>
    public void Spend() => _ = Budget?.IsSpent() == true ? throw new BudgetSpentException() : 0;

    /// <summary>The ends of a range are where the bugs are, so they come up often.</summary>
    public ValueSource ValuesOf(RandomRequest range)
    {
        if (!ranges.TryGetValue(range, out var values))
        {
            values = ValueSource.By(
                draw => draw % 8 == 0 ? range.Min : draw % 8 == 1 ? range.Max - 1 : BuiltInAnswers.Random(range, SeededRandom.Mix((ulong)draw, 0)), (long)range.Max - range.Min);
            _ = ranges.Count < MaxRanges && ranges.TryAdd(range, values);
        }

        return values;
    }

    public int TagOf(Delivery delivery)
    {
        var tell = (delivery.Effect as OutboxEffect)?.Request as TellRequest;
        var name = (Names.Of(tell is null ? delivery.Effect : FSharpWrappers.Message(tell.Message)), tell?.Key);
        return tags.TryGetValue(name, out var tag) ? tag : tags[name] = SeededRandom.Tag($"{name}");
    }

    public WorkInfo WorkInfoOf(Eff effect)
    {
        var key = (effect.GetType(), effect is IAsyncEffect { Kind: PendingKind.Request } ? effect.GivenName : Names.Of(effect), (effect as IValueCarrier)?.Carried?.GetType());
        return workInfos.TryGetValue(key, out var known) ? known : workInfos[key] = Describe(effect);
    }

    public WorkInfo WorkInfoOf(Sub sub)
    {
        var key = (sub.GetType(), Names.Of(sub), FSharpWrappers.Open(sub.Argument)?.GetType());
        return workInfos.TryGetValue(key, out var known) ? known : workInfos[key] = Describe(sub);
    }

    private static int[] Indices<T>(T[] all, Func<T, bool> picks) => [.. Enumerable.Range(0, all.Length).Where(i => picks(all[i]))];

    private static SamplePool? Survey(ValueSource? values)
    {
        try
        {
            return values is { IsFixed: false } ? values.SamplePool : null;
        }
        catch (Exception)
        {
            // A generator that throws is reported by the schedule that draws from it.
            return null;
        }
    }

    private static Answerer Always(object? answer)
    {
        var values = ValueSource.Only(answer);
        return new(new(null, null), (_, _) => values, UsesWorld: false);
    }

    private static Verdict Missing(Eff effect, string name, string result) => effect switch
    {
        IAsyncEffect { Kind: PendingKind.Request } => new(
            FailureKind.Setup,
            name,
            $"The explorer has no answer for the request {name}",
            $"Add .Answer(({Names.Of(FSharpWrappers.TypeOf(effect))} request) => …), giving a {result} or a Gen<{result}>."),
        _ => new(
            FailureKind.Setup,
            name,
            $"The explorer cannot control the deferred work '{name}', which is a function and not a request",
            $"Stand in for it with .Stub(\"{name}\", …), giving the {result} that it would yield or a Gen<{result}>, or make it a request."),
    };

    private WorkInfo Describe(Sub sub) => new(Names.Of(sub), null)
    {
        Emitters = Indices(scenario.Emitters, emitter => emitter.Serves(sub)),
        Disruptions = Indices(scenario.Disruptions, disruption => disruption.Kind is not MoveKind.Lose && disruption.Selector.Picks(sub)),
    };

    private WorkInfo Describe(Eff effect)
    {
        var (name, result, builtIn) = (Names.Of(effect), BuiltInAnswers.ResultOf(effect), effect is TimeRequest or IdRequest or RandomRequest);
        var answerer = Array.FindLast(scenario.Answerers, answerer => answerer.Selector.Type == FSharpWrappers.TypeOf(effect))
            ?? Array.FindLast(scenario.Answerers, answerer => answerer.Selector.Picks(effect))
            ?? (effect is IAsyncEffect { Kind: PendingKind.Request } && BuiltInAnswers.IsUnit(result, out var unit) ? Always(unit) : null);
        var reactions = Array.FindAll(scenario.Reactions, reaction => reaction.Selector.Picks(effect));
        return new(name, effect)
        {
            Answerer = answerer,
            Unanswerable = answerer is null && !builtIn ? Missing(effect, name, Names.Of(result)) : null,
            Disruptions = Indices(scenario.Disruptions, disruption => disruption.Kind is not MoveKind.End && disruption.Selector.Picks(effect)),
            Reactions = reactions,
            ServingMatters = answerer is { UsesWorld: true } || reactions.Length > 0 || HistoryRead.Exists(read => read.List is History.Served && FSharpWrappers.Is(effect, read.Type)),
        };
    }
}
