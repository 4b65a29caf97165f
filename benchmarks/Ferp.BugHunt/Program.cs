using System.Diagnostics;
using System.Globalization;
using Ferp.BugHunt;
using Ferp.Testing;

// Schedules and time to the first failure, for each tester and bug. Arguments: [seeds] [limit of schedules] [testers] [bugs], the lists with commas.
Environment.SetEnvironmentVariable("COYOTE_CLI_TELEMETRY_OPTOUT", "1");
CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
Dictionary<string, Func<Protocol, int, int, Hunt>> testers = new()
{
    ["ferp"] = Explore,
    ["coyote"] = (protocol, seed, limit) => CoyoteHunter.Find(protocol, seed, limit, defaults => defaults),
    ["coyote-random"] = (protocol, seed, limit) => CoyoteHunter.Find(protocol, seed, limit, defaults => defaults.WithRandomStrategy()),
    ["coyote-pct"] = (protocol, seed, limit) => CoyoteHunter.Find(protocol, seed, limit, defaults => defaults.WithPrioritizationStrategy()),
};
var (chosen, bugs) = ((args.ElementAtOrDefault(2) ?? "ferp,coyote").Split(','), args.ElementAtOrDefault(3)?.Split(',') ?? [.. Protocol.Names]);
if (!int.TryParse(args.ElementAtOrDefault(0) ?? "50", out var seeds) || !int.TryParse(args.ElementAtOrDefault(1) ?? "10000", out var most) || seeds < 1 || most < 1
    || chosen.Except(testers.Keys).Concat(bugs.Except(Protocol.Names)).Any())
{
    Console.Error.WriteLine($"Usage: [seeds] [limit of schedules] [{string.Join(',', testers.Keys)}] [{string.Join(',', Protocol.Names)}]");
    return 2;
}

// Coyote writes of its progress to the console.
var table = Console.Out;
Console.SetOut(TextWriter.Null);
table.WriteLine("| Bug | Steps | Tester | Found | Mean schedules | Standard error | Median | Mean ms |\n|---|--:|---|--:|--:|--:|--:|--:|");
foreach (var (bug, tester) in bugs.SelectMany(bug => chosen.Select(tester => (bug, tester))))
{
    // The first search only warms up. A search that gives up counts as its limit, which flatters it.
    var protocol = Protocol.Named(bug, mended: false);
    testers[tester](protocol, 0, Math.Min(most, 200));
    var hunts = Enumerable.Range(1, seeds).Select(seed => testers[tester](protocol, seed, most)).OrderBy(hunt => hunt.Schedules).ToList();
    var mean = hunts.Average(hunt => hunt.Schedules);
    var error = Math.Sqrt(hunts.Sum(hunt => Math.Pow(hunt.Schedules - mean, 2)) / Math.Max(1, seeds - 1) / seeds);
    table.WriteLine($"| {bug} | {protocol.Shortest} | {tester} | {hunts.Count(hunt => hunt.IsFound)} of {seeds} | {mean:N0} | {error:N0} | {hunts[seeds / 2].Schedules:N0} | {hunts.Average(hunt => hunt.Time.TotalMilliseconds):N1} |");
}

return 0;

static Hunt Explore(Protocol protocol, int seed, int limit)
{
    var (began, foundAfter) = (Stopwatch.GetTimestamp(), (TimeSpan?)null);
    var report = protocol.App().Explore().Always("it is safe", nodes =>
    {
        var isSafe = protocol.IsSafe(nodes);
        foundAfter ??= isSafe ? null : Stopwatch.GetElapsedTime(began);
        return isSafe;
    }).Search(limit, seed: seed);
    return new(report.Failure?.Kind is FailureKind.Property, report.Schedules, foundAfter ?? Stopwatch.GetElapsedTime(began));
}

/// <summary>How one search went, up to its first failure.</summary>
internal sealed record Hunt(bool IsFound, long Schedules, TimeSpan Time);
