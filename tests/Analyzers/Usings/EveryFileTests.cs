using Ferp.Functional;
using LanguageExt.Common;

namespace Ferp.Tests.Analyzers.Usings;

/// <summary>The usings that the README advises for every file. This project has no global using of LanguageExt's to hide a clash.</summary>
public class EveryFileTests
{
    [Fact]
    public void HashSet_and_Array_are_dotnets()
    {
        Assert.Equal("System.Collections.Generic", typeof(HashSet<int>).Namespace);
        Assert.Same(System.Array.Empty<int>(), Array.Empty<int>());
        Assert.Equal("Fail(no)", $"{Effects.Fail<int>(Error.New("no"))}");
    }
}
