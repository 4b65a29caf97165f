using System.Globalization;
using System.Security.Cryptography;
using LanguageExt;

namespace Orders;

/// <summary>What the command line and the configuration ask for. With no address for the partners, stand-ins play them.</summary>
public sealed record Settings(string Data, TimeSpan Grace, Uri? Partners, string WebhookSecret)
{
    /// <summary>The connection string of a PostgreSQL that takes the file's place.</summary>
    public string? Postgres { get; init; }

    /// <summary>The Redis where the silos of a cluster find each other.</summary>
    public string? Redis { get; init; }

    public int SiloPort { get; init; }

    public static Either<string, Settings> Read(IConfiguration configuration)
    {
        var data = configuration["data"] ?? Path.Combine(
            Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "ferp-orders", "orders.db");
        if (string.IsNullOrWhiteSpace(data))
        {
            return "--data must name a file.";
        }

        if (!double.TryParse(configuration["grace"] ?? "10", NumberStyles.Float, CultureInfo.InvariantCulture, out var grace) || grace is not (>= 0 and <= 86_400))
        {
            return "--grace must be a number of seconds from 0 to 86400.";
        }

        Uri? partners = null;
        if (configuration["partners"] is { } url && !(Uri.TryCreate($"{url.TrimEnd('/')}/", UriKind.Absolute, out partners) && partners.Scheme is "http" or "https"))
        {
            return "--partners must be an http or https URL.";
        }

        var (postgres, redis) = (configuration["postgres"], configuration["redis"]);
        if (postgres?.Trim() is "" || redis?.Trim() is "" || (redis is not null && postgres is null))
        {
            return "--postgres must be a connection string, and --redis, which must be an address, needs it.";
        }

        if (!ushort.TryParse(configuration["silo-port"] ?? "11111", out var siloPort) || siloPort == 0)
        {
            return "--silo-port must be a number from 1 to 65535.";
        }

        var secret = configuration["secret"] ?? (partners is null ? RandomNumberGenerator.GetHexString(32) : null);
        return Input.IsToken(secret, 128) && secret.Length >= 16
            ? new Settings(data, TimeSpan.FromSeconds(grace), partners, secret) { Postgres = postgres, Redis = redis, SiloPort = siloPort }
            : "--secret must be 16 to 128 visible ASCII characters, and --partners needs it.";
    }
}
