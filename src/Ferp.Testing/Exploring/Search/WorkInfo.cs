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

    public Reaction[] Reactions { get; init; } = [];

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
