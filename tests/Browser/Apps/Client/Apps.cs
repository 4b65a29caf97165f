using System.Text.Json;
using System.Text.Json.Serialization;
using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Tests.BlazorClient;

/// <summary>The apps that the server and the browser both add. Each menu's key says what is special about it.</summary>
public static class Apps
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static void Add(IServiceCollection services)
    {
        services.AddSingleton<Tally>();
        AddMenu("carried").CarryOver(carry => carry.Timeout = Patience);
        AddMenu("plain");
        AddMenu("injected");
        AddMenu("injected-and-declared").Prerender();
        AddMenu("slow").CarryOver(carry => carry.Timeout = TimeSpan.FromMilliseconds(1)).Configure(options => options.ShutdownGrace = TimeSpan.Zero);
        AddMenu("large").CarryOver(carry => (carry.MaxCircuitBytes, carry.Timeout) = (10, Patience));
        AddMenu("lossy").CarryOver(carry =>
        {
            carry.Timeout = Patience;
            carry.Json.Converters.Add(new AlwaysTrue());
        });
        services.AddFerp(Menu.AppOf("single")).AddRunner<Chef>().AddSource<Chef>();

        FerpBuilder<Menu> AddMenu(string key) => services.AddScopedFerp(Menu.AppOf(key), key).AddRunner<Chef>().AddSource<Chef>();
    }

    private sealed class AlwaysTrue : JsonConverter<bool>
    {
        public override bool Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => true;

        public override void Write(Utf8JsonWriter writer, bool value, JsonSerializerOptions options) => writer.WriteBooleanValue(value);
    }
}
