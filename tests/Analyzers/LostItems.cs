using LanguageExt;

namespace Ferp.Tests.Analyzers;

public class LostItems
{
    [Fact]
    public void LanguageExt_does_lose_the_items()
    {
        Seq<int> seq = [1];
        Lst<int> list = [1];
        Arr<int> array = [1];
        Set<int> set = [1];
        var map = new HashMap<int, int> { { 1, 2 } };

        Assert.Equal(0, seq.Count + list.Count + array.Count + set.Count + map.Count);
    }

    [Fact]
    public async Task Items_given_to_an_immutable_collection_in_brackets_or_braces_are_reported() => Says(await CheckMembers("""
        static void Make(Shop s)
        {
            Seq<int> seq = [1]; // FERP009
            Lst<int>? list = [1, 2]; // FERP009
            _ = s with { Items = [.. s.Items, 1] }; // FERP009
            _ = new HashMap<int, int> { { 1, 2 } }; // FERP009
            Seq<int> empty = [];
            Seq<int>[] array = [Seq1(1)];
            IEnumerable<int> copy = [.. s.Items];
            System.Collections.Immutable.ImmutableList<int> built = [1];
        }
        """), "This Seq<int> gets none");
}
