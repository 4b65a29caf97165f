using FsCheck.Xunit;

namespace Ferp.Tests.Properties.Model;

/// <summary>A seeded, quick property. Set FERP_LONG_RUN to a number of cases for a long run on a random seed.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class LawAttribute : PropertyAttribute
{
#if MUTATION
    private const int Cases = 60;
#else
    private const int Cases = 300;
#endif

    /// <param name="cost">How many ordinary cases one case of this property is worth.</param>
    public LawAttribute(int cost = 1)
    {
        Arbitrary = [typeof(Generators)];
        QuietOnSuccess = true;
        if (int.TryParse(Environment.GetEnvironmentVariable("FERP_LONG_RUN"), out var cases))
        {
            MaxTest = Math.Max(1, cases / cost);
        }
        else
        {
            MaxTest = Math.Max(1, Cases / cost);
            Replay = "20261220,7";
        }
    }
}
