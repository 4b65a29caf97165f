namespace Ferp.Tests.Integration.Hosting;

/// <summary>Tests that run alone, because they use what a process has one of: its heap, its listeners, its console.</summary>
[CollectionDefinition(Name, DisableParallelization = true)]
public sealed class WholeProcess
{
    public const string Name = "Whole process";
}
