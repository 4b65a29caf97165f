using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Ferp.Tests.Keys;

/// <summary>One move of a generated story: which key, a number for the law to use as it likes, and what goes wrong first.</summary>
public sealed record Move(int Key, int Number, CommitFate Mishap, int CommitsLater)
{
    public string Name => $"k{Key}";

    public static Arbitrary<Move[]> Stories() => Arb.From(
        Gen.Choose(4, 24).SelectMany(length => Gen.ArrayOf(
            from key in Gen.Choose(0, 2)
            from number in Gen.Choose(0, 59)
            from mishap in Gen.Frequency((3, Gen.Constant(CommitFate.Lands)), (2, Gen.Elements(Enum.GetValues<CommitFate>())))
            from later in Gen.Choose(0, 2)
            select new Move(key, number, mishap, later),
            length)),
        story => story.Select((_, index) => story.Where((_, other) => other != index).ToArray()));

    public void Arrange(Bank bank)
    {
        if (Mishap is not CommitFate.Lands)
        {
            bank.Doom(Mishap, CommitsLater);
        }
    }
}

/// <summary>A seeded property over stories. <c>FERP_LONG_RUN</c> gives a number of stories, on a random seed.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class LawAttribute : PropertyAttribute
{
    public LawAttribute()
    {
        var isLong = int.TryParse(Environment.GetEnvironmentVariable("FERP_LONG_RUN"), out var stories);
        (Arbitrary, MaxTest, QuietOnSuccess, Skip) = ([typeof(Move)], isLong ? stories : Backend.Stories, true, Backend.WhyUnavailable);
        if (!isLong)
        {
            Replay = "20261221,7";
        }
    }
}
