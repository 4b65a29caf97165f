using Microsoft.Extensions.Hosting;

namespace Ferp.Tests.Keys;

internal sealed class Backend(Folder folder)
{
    /// <summary>Each restart in a story forks server processes, so a quick run has few.</summary>
    public const int Stories = 2;

    public static string? WhyUnavailable => Server.WhyUnavailable;

    public PostgresOptions Options { get; } = Server.Shared.NewSchema() with { Schema = Path.GetFileName(Path.TrimEndingDirectorySeparator(folder[""])).Replace('-', '_').ToLowerInvariant() };

    public static HostApplicationBuilder[] NewHosts() => [Host.CreateEmptyApplicationBuilder(null)];

    public static void Configure<TState>(PersistenceOptions<TState> _)
    {
        // A caller's message never leaves this process.
    }

    public IKeyStorage NewStorage(IServiceProvider services) => new PostgresKeys(new(Options, services));

    public object? Sql(string sql) => Server.Shared.Sql(Options.Schema, sql);
}
