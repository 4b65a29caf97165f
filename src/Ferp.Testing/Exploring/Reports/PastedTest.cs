using System.Text.RegularExpressions;

namespace Ferp.Testing;

/// <summary>Writes a test that replays a failure, in the language that the app's state is written in.</summary>
internal static partial class PastedTest
{
    public static string Of(Verdict verdict, string token)
    {
        var words = Word().Matches(verdict.Kind is FailureKind.Property ? verdict.Name : $"{verdict.Name} works").Select(word => word.Value).ToList();
        var state = verdict.State is KeyStates { Entries: [var first, ..] } ? first.State : verdict.State;
        var name = words is [[var initial, ..], ..] && char.IsLetter(initial) ? char.ToUpperInvariant(initial) + string.Join('_', words)[1..] : string.Join('_', words.Prepend("Rule"));
        return "Replay it with this test:\n" + (state is not null && TypeShape.OfValue(state).IsFSharp
            ? $"    [<Fact>]\n    let ``{name.Replace('_', ' ')}`` () = explorer.Replay(\"{token}\") |> ignore"
            : $"    [Fact]\n    public void {name}() => explorer.Replay(\"{token}\");");
    }

    [GeneratedRegex(@"[\p{L}\p{Nd}]+")]
    private static partial Regex Word();
}
