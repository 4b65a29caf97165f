using Ferp.Functional;
using LanguageExt.Common;

namespace CSharpPart;

public record GetTax(int Amount) : Request<int>;

public sealed class TaxRunner : IEffectRunner<GetTax, int>
{
    public ValueTask<int> RunAsync(GetTax request, CancellationToken cancel) => new(request.Amount / 10);
}

/// <summary>Actions as a C# team would write them, for the F# tests to mix with their own.</summary>
public record Till(int Total)
{
    public static Func<Till, (Till, Eff)> Ring(int amount) => s => (new Till(s.Total + amount), Effects.None);

    public static Func<Till, (Till, Eff)> RingThen(int amount, Func<Till, (Till, Eff)> next) => s => (new Till(s.Total + amount), Effects.Act(next));

    public static Fx<bool> TimesOut<T>(Fx<T> work) => work.Match(_ => false, error => error.Is(Errors.TimedOut));
}
