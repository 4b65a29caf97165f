namespace Ferp.Testing;

/// <summary>What the scenario says about one sort of request, deferred work or source, and what has become of those started.</summary>
internal sealed class WorkInfo(string name, Eff? request)
{
    public string Name => name;

    /// <summary>The first effect of this sort, or null for a source.</summary>
    public Eff? Request => request;

    /// <summary>The type of its answers.</summary>
    public Type? Result { get; } = request is null ? null : BuiltInAnswers.ResultOf(request);

    public int Tag { get; } = SeededRandom.Tag(name);

    public Answerer? Answerer { get; init; }

    /// <summary>Why the explorer cannot end it, if it cannot.</summary>
    public Verdict? Unanswerable { get; init; }

    public int[] Disruptions { get; init; } = [];

    public int[] Emitters { get; init; } = [];

    /// <summary>Whether anything can tell when it was served. If nothing can, serving it apart from its answer is a wasted move.</summary>
    public bool ServingMatters { get; set; }

    /// <summary>The last exception that its answering function threw.</summary>
    public Exception? Refusal { get; set; }

    public long Started { get; set; }

    public long Answered { get; set; }

    public long Failed { get; set; }

    public long Cancelled { get; set; }
}

/// <summary>What the runs of one search share.</summary>
internal sealed class Session(Scenario scenario)
{
    public const int FullPatience = 1_000;

    private readonly Rule[][] rules = [.. Enum.GetValues<RuleKind>().Select(kind => Array.FindAll(scenario.Rules, rule => rule.Kind == kind))];
    private readonly Dictionary<(Type, string?, Type?), WorkInfo> workInfos = [];
    private readonly SamplePool?[] inputs = [.. scenario.Inputs.Select(input => Survey(input.Constant))];
    private readonly SamplePool?[] emitters = [.. scenario.Emitters.Select(emitter => Survey(emitter.Constant))];
    private readonly List<Type> watched = [];

    // A token's moves take the numbers below.
    private long lastId = 1L << 32;

    public Scenario Scenario => scenario;

    public Coverage Coverage { get; } = new(scenario);

    public IEnumerable<WorkInfo> WorkInfos => workInfos.Values;

    /// <summary>How many moves have been played in all.</summary>
    public long Moves { get; set; }

    /// <summary>How many types of request the properties have so far asked about the serving of.</summary>
    public int Watched => watched.Count;

    /// <summary>How many steps a store that is left alone gets to meet a property.</summary>
    public int Patience { get; set; } = FullPatience;

    public long NewId() => ++lastId;

    public Rule[] RulesOf(RuleKind kind) => rules[(int)kind];

    public bool Has(RuleKind kind) => RulesOf(kind).Length > 0;

    /// <summary>What is known ahead of the values of an input or an event, if anything is.</summary>
    public SamplePool? SamplePoolOf(in Move move) => (move.Kind is MoveKind.Input ? inputs : emitters)[move.Rule];

    public void WatchServing(Type request)
    {
        if (!watched.Contains(request))
        {
            watched.Add(request);
            foreach (var workInfo in WorkInfos)
            {
                workInfo.ServingMatters |= FSharpWrappers.Is(workInfo.Request, request);
            }
        }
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
        return new(name, effect)
        {
            Answerer = answerer,
            Unanswerable = answerer is null && !builtIn ? Missing(effect, name, Names.Of(result)) : null,
            Disruptions = Indices(scenario.Disruptions, disruption => disruption.Kind is not MoveKind.End && disruption.Selector.Picks(effect)),
            ServingMatters = answerer is { UsesWorld: true } || watched.Exists(type => FSharpWrappers.Is(effect, type)),
        };
    }
}
