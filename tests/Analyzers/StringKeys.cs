using Microsoft.CodeAnalysis;

namespace Ferp.Tests.Analyzers;

public class StringKeys
{
    [Fact]
    public async Task Children_keyed_by_text_in_a_Map_get_a_hint_that_fails_no_build()
    {
        var found = await CheckMembers("""
            static Lens<T, T> Whole<T>() => Lens<T, T>.New(whole => whole, whole => _ => whole);
            static void Keyed(Lens<Shop, Map<string, Cart>> lens)
            {
                _ = Child.Keyed(lens); // FERP010
                _ = Child.Keyed(Whole<Map<(int Shop, string Name), Cart>>()); // FERP010
                _ = Child.Keyed(Whole<HashMap<string, Cart>>());
                _ = Child.Keyed(Whole<Map<Guid, string>>());
                _ = Child.Of(Whole<Map<string, Cart>>());
                Keyed(lens);
            }
            """);

        Says(found, "Keep these children in a HashMap");
        Assert.All(found, hint => Assert.Equal(DiagnosticSeverity.Info, hint.Severity));
    }
}
