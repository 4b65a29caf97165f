using System.Globalization;
using LanguageExt;

namespace Uptime;

/// <summary>What the command line and the configuration ask for.</summary>
public sealed record Settings(Seq<Target> Targets, Option<TimeSpan> RunFor, string Data)
{
    private static string DefaultData => Path.Combine(
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "ferp-uptime", "targets.db");

    /// <summary>Parts the bare arguments, which are URLs to watch, from the options, which are the host's.</summary>
    public static (string[] Urls, string[] Options) Split(string[] args)
    {
        var (urls, options) = (new List<string>(), new List<string>());
        for (var i = 0; i < args.Length; i++)
        {
            var takesNext = args[i].StartsWith("--", StringComparison.Ordinal) && !args[i].Contains('=', StringComparison.Ordinal);
            (args[i].StartsWith("--", StringComparison.Ordinal) ? options : urls).Add(args[i]);
            options.AddRange(takesNext ? [args.ElementAtOrDefault(++i) ?? ""] : []);
        }

        return ([.. urls], [.. options]);
    }

    public static Either<string, Settings> Read(string[] urls, IConfiguration configuration)
    {
        var every = configuration["every"] ?? "5";
        var targets = urls
            .Select((url, i) => (Where: $"'{url}'", Parsed: TargetInput.Parse(NameFor(urls, i), url, every)))
            .Concat(configuration.GetSection("Targets").GetChildren()
                .Select(entry => (Where: entry.Path, Parsed: ReadTarget(entry, every))))
            .Select(target => target.Parsed.MapLeft(mistake => $"Cannot watch {target.Where}: {mistake.Message}"))
            .ToSeq();

        return from all in targets.Sequence()
               from _ in Require(all.Count <= Watchlist.MaxTargets, $"At most {Watchlist.MaxTargets} targets can be watched.")
               from __ in Require(configuration["webhook"] is not { } webhook || TargetInput.WebUrl(webhook) is not null, "--webhook must be an http or https URL.")
               from runFor in ParseRunFor(configuration["run-for"])
               let data = configuration["data"] ?? DefaultData
               from ___ in Require(!string.IsNullOrWhiteSpace(data), "--data must name a file.")
               select new Settings(all, runFor, data);
    }

    private static Either<Mistake, Target> ReadTarget(IConfigurationSection entry, string every) =>
        entry.GetChildren().FirstOrDefault(setting => setting.Key.ToUpperInvariant() is not ("URL" or "EVERYSECONDS")) is { } unknown
            ? new Mistake(unknown.Key, $"'{unknown.Key}' is not a setting of a target. The settings are Url and EverySeconds.")
            : TargetInput.Parse(entry.Key, entry["Url"] ?? entry.Value, entry["EverySeconds"] ?? every);

    private static Either<string, Unit> Require(bool holds, string otherwise) => holds ? Unit.Default : otherwise;

    private static Either<string, Option<TimeSpan>> ParseRunFor(string? text) =>
        text is null ? Option<TimeSpan>.None
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) && seconds is > 0 and <= 1_000_000
            ? Prelude.Some(TimeSpan.FromSeconds(seconds))
            : $"--run-for must be a number of seconds, above 0 and up to 1000000, but is '{text}'.";

    /// <summary>The URL's host, numbered if an earlier argument has the same one.</summary>
    private static string NameFor(string[] urls, int index)
    {
        static string Host(string url) => TargetInput.WebUrl(url)?.Host ?? "target";
        var earlier = urls.Take(index).Count(url => Host(url) == Host(urls[index]));
        return earlier == 0 ? Host(urls[index]) : $"{Host(urls[index])}-{earlier + 1}";
    }
}
