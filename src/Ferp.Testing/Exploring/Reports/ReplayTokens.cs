using System.Buffers.Text;

namespace Ferp.Testing;

/// <summary>Writes a schedule as a short text, and reads it back in any process.</summary>
internal static class ReplayTokens
{
    private const string Prefix = "f1.";
    private const int MaxLength = 1_000_000;
    private const int KindBits = 4;

    /// <summary>In place of a kind, it says that the next move's luck comes first.</summary>
    private const int LuckMark = 15;

    public static string Write(Run run)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Dictionary<long, int> positions = new() { [0] = 0 };
        foreach (var (move, target, _, _, _) in run.Played.Take(run.Verdict?.Moves ?? run.Played.Count))
        {
            positions[move.Id] = positions.Count;
            Array.ForEach(move is { Choice: 0, Mishap: 0 } ? [] : [LuckMark, move.Choice, move.Mishap], (Action<long>)writer.Write7BitEncodedInt64);
            writer.Write7BitEncodedInt64((long)move.Kind | ((long)move.Early << KindBits));
            writer.Write7BitEncodedInt64(move.Draw);
            long[] rest = move.Kind switch
            {
                MoveKind.Pass or MoveKind.Roll or MoveKind.Crash => [],
                MoveKind.Input => [move.Rule, run.Session.Scenario.Inputs[move.Rule].Tag],
                _ => [move.Rule, SeededRandom.Tag(target!.ToString()), positions[move.Birth], move.Ordinal],
            };
            Array.ForEach(rest, writer.Write7BitEncodedInt64);
        }

        writer.Write(Checksum(bytes.ToArray()));
        return Prefix + Base64Url.EncodeToString(bytes.ToArray());
    }

    public static List<Move> Read(string token, Scenario scenario)
    {
        ArgumentNullException.ThrowIfNull(token);
        var text = token.AsSpan().Trim();
        if (text.Length > MaxLength || !text.StartsWith(Prefix) || !Base64Url.IsValid(text[Prefix.Length..])
            || Base64Url.DecodeFromChars(text[Prefix.Length..]) is not { Length: >= 2 } bytes || Checksum(bytes.AsSpan(..^2)) != (bytes[^2] | (bytes[^1] << 8)))
        {
            throw Damaged(null);
        }

        using var reader = new BinaryReader(new MemoryStream(bytes[..^2]));
        List<Move> moves = [];
        try
        {
            while (reader.BaseStream.Position < reader.BaseStream.Length)
            {
                moves.Add(Read(reader, scenario) with { Id = moves.Count + 1 });
            }
        }
        catch (Exception exception) when (exception is IOException or FormatException)
        {
            throw Damaged(exception);
        }

        return moves.FindIndex(move => move.Rule < 0) is >= 0 and var unknown
            ? throw new ArgumentException(
                $"Step {unknown + 1} of the token needs a Dispatch, Send or Run that this explorer does not have. Replay it on the explorer that found it.", nameof(token))
            : moves;

        static ArgumentException Damaged(Exception? cause) =>
            new($"This is not a whole replay token. Copy all of the text between the quotes, from '{Prefix}' on.", nameof(token), cause);
    }

    private static Move Read(BinaryReader reader, Scenario scenario)
    {
        var head = Next();
        (var choice, var mishap, head) = head == LuckMark ? (reader.Read7BitEncodedInt64(), Next(), Next()) : (0, 0, head);
        var move = new Move((MoveKind)(head & LuckMark)) { Early = head >> KindBits, Draw = reader.Read7BitEncodedInt64(), Choice = choice, Mishap = mishap, MayOverrun = true };
        if (move.Kind is MoveKind.Resume or > MoveKind.Crash || move.Draw is < 0 or > Move.LongestPause || choice < 0)
        {
            throw new FormatException();
        }

        if (move.Kind is MoveKind.Pass or MoveKind.Roll or MoveKind.Crash)
        {
            return move;
        }

        (move.Rule, move.Tag) = (Next(), Next());
        if (move.Kind is not MoveKind.Input)
        {
            return move with { Birth = Next(), Ordinal = Next() };
        }

        // An input is known by its name, so that a token outlives the adding of others.
        return scenario.Inputs.ElementAtOrDefault(move.Rule)?.Tag == move.Tag ? move : move with { Rule = Array.FindIndex(scenario.Inputs, input => input.Tag == move.Tag) };

        int Next() => reader.Read7BitEncodedInt() is >= 0 and var number ? number : throw new FormatException();
    }

    private static ushort Checksum(ReadOnlySpan<byte> bytes) => (ushort)SeededRandom.Tag(Convert.ToHexString(bytes) + Prefix);
}
