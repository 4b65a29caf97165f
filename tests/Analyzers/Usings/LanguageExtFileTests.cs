using LanguageExt;
using static LanguageExt.Prelude;

namespace Ferp.Tests.Analyzers.Usings;

// Below the namespace, these outrank the ones above it.
using System;
using System.Collections.Generic;

/// <summary>The usings that the README advises for a file that needs LanguageExt's options, collections or schedules.</summary>
public class LanguageExtFileTests
{
    [Fact]
    public void HashSet_and_Array_are_dotnets_and_the_rest_is_LanguageExts()
    {
        HashMap<string, Option<Seq<int>>> prices = HashMap(("tea", Some(Seq(1, 2))), ("cake", None));

        Assert.Equal("System.Collections.Generic", typeof(HashSet<int>).Namespace);
        Assert.Same(System.Array.Empty<int>(), Array.Empty<int>());
        Assert.Equal((2, 3), (prices.Count, (Schedule.spaced(1 * seconds) | Schedule.recurs(3)).Run().Count()));
        Assert.IsType<LanguageExt.HashSet<int>>(HashSet(1, 2));
    }
}
