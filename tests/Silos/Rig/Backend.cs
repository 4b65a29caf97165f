using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization;

[assembly: AssemblyTrait("Category", "Long")]

namespace Ferp.Tests.Keys;

/// <summary>Marks a test that holds or counts the work of one process's runtime, or sends what only a caller in that process can.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OneProcessFactAttribute : Attribute;

/// <summary>Has the suite of keys run on two silos, with PostgreSQL. Its calls enter by the first, and its keys land on either.</summary>
internal sealed class Backend(Folder folder)
{
    /// <summary>Each restart in a story starts two silos, so a quick run has few.</summary>
    public const int Stories = 2;

    public static string? WhyUnavailable => Server.WhyUnavailable;

    public PostgresOptions Options { get; } = Server.Shared.NewSchema() with { Schema = Path.GetFileName(Path.TrimEndingDirectorySeparator(folder[""])).Replace('-', '_').ToLowerInvariant() };

    public static HostApplicationBuilder[] NewHosts()
    {
        var primary = Ports.Next();
        return [Silos.NewSilo(primary, primary, silo => silo.AddFerpStores()), Silos.NewSilo(Ports.Next(), primary, silo => silo.AddFerpStores())];
    }

    public static void Configure<TState>(PersistenceOptions<TState> options) => options.Json.Converters.Add(new ByNumber());

    public IKeyStorage NewStorage(IServiceProvider services) => new PostgresKeys(new(Options, services));

    public object? Sql(string sql) => Server.Shared.Sql(Options.Schema, sql);

    /// <summary>The silos share this process, so a message that holds a function can cross the wire as a number.</summary>
    private sealed class ByNumber : JsonConverter<Do>
    {
        private static readonly ConcurrentDictionary<int, Do> Sent = [];
        private static int count;

        public override Do Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => Sent[reader.GetInt32()];

        public override void Write(Utf8JsonWriter writer, Do value, JsonSerializerOptions options)
        {
            var number = Interlocked.Increment(ref count);
            Sent[number] = value;
            writer.WriteNumberValue(number);
        }
    }
}
