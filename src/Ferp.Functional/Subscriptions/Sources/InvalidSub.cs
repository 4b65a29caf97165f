namespace Ferp.Functional;

/// <summary>Stands for a subscription that was given a bad argument, and fails when it starts.</summary>
internal sealed class InvalidSub(string name, Exception problem) : Sub
{
    internal override string DefaultName => name;

    internal override object Argument => (name, problem.GetType(), (problem as ArgumentException)?.ParamName);

    /// <summary>Throws, unless a store is listing its subscriptions: a throw there would keep all the others from starting.</summary>
    public static InvalidSub Of(string name, Exception problem) => LiveSubscriptions.IsListing ? new(name, problem) : throw problem;

    internal override object? Start(SourceRun run) => throw problem;
}
