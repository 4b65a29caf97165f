using Microsoft.Extensions.Hosting;

namespace Ferp.Tests.Keys;

/// <summary>The storage of one test's keys. The tests of PostgreSQL and of silos compile the rest of this suite with a class of their own.</summary>
internal sealed class Backend(Folder folder)
{
    /// <summary>How many stories a law is given in a quick run.</summary>
    public const int Stories = 8;

    public static string? WhyUnavailable => null;

    public static HostApplicationBuilder[] NewHosts() => [Host.CreateEmptyApplicationBuilder(null)];

    public static void Configure<TState>(PersistenceOptions<TState> _)
    {
        // A caller's message never leaves this process.
    }

    public IKeyStorage NewStorage(IServiceProvider _) => new SqliteKeys(folder["keys.db"]);

    public object? Sql(string sql) => folder.Sql("keys.db", sql);
}
