using BenchmarkDotNet.Attributes;
using Ferp.Functional;
using Ferp.Testing;
using FsCheck.Fluent;

namespace Ferp.Benchmarks.Explorer;

/// <summary>
/// One operation is twenty steps of a random search, on one thread, with its properties, purity checks and coverage. The app is
/// a search box with a debounce, a timeout, failures and a refresh timer. 50 µs is 20,000 twenty-step schedules a second.
/// </summary>
public class Schedules
{
    private const int Count = 10_000;
    private const int StepsEach = 20;

    // The outside stops early in half of all schedules, so the bound must be higher for them to average twenty steps.
    private const int Bound = 24;

    private static readonly Explorer<Box> Outside =
        new App<Box>(new Box("", "", false)) { Subscribe = s => [s.Query is "" ? null : Subscriptions.Every<Box>(TimeSpan.FromMinutes(1), Refresh)] }.Explore()
            .Dispatch(Gen.Elements("tea", "teapot", "toast"), Typed)
            .Dispatch(Refresh)
            .Dispatch(Clear)
            .Answer((Find find) => find.Query)
            .MayFail<Find>()
            .Always("the results are for the query", s => s.Results is "" || s.Results == s.Query)
            .WhenQuiet("the spinner stops", s => !s.Loading);

    private int seed;

    [Benchmark(OperationsPerInvoke = Count)]
    public long TwentyStepSchedule()
    {
        var report = Outside.Check(Count, Bound, ++seed);
        return report.Steps >= Count * StepsEach ? report.Steps : throw new InvalidOperationException($"The schedules were too short: {report}");
    }

    private static Func<Box, (Box, Eff)> Typed(string query) => _ => (new(query, "", true), Search(query).Debounce("find", TimeSpan.FromMilliseconds(300)));

    private static (Box, Eff) Refresh(Box s) => (s with { Loading = true }, Search(s.Query).Latest("find"));

    private static (Box, Eff) Clear(Box s) => (new("", "", false), Effects.Cancel("find"));

    private static Func<Box, (Box, Eff)> Found(string results) => s => (s with { Results = results, Loading = false }, Effects.None);

    private static Fx<Eff> Search(string query) =>
        new Find(query).Timeout(TimeSpan.FromSeconds(2)).Match(results => Effects.Act(Found(results)), _ => Effects.Act(Found("")));

    private sealed record Box(string Query, string Results, bool Loading);

    private sealed record Find(string Query) : Request<string>;
}
