using System.Text.Json.Serialization;
using Microsoft.Extensions.Hosting;

namespace Ferp.Tests.Durability.Docs;

public sealed class PersistencePage : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_till_is_stored_then_migrated_and_resumed()
    {
        var path = folder["till.db"];
        await RunAsync<First.Till>(builder =>
        {
            var app = new App<First.Till>(new(Euros: 3, Loading: true));
            builder.Services.AddFerp(app).Persist(path);
        });

        var till = await RunAsync<Till>(builder =>
        {
            var app = new App<Till>(new(0, false));
            builder.Services.AddFerp(app).Persist(path, options =>
            {
                options.Resume = till => (till with { Loading = false }, Effects.None);
                options.Json.TypeInfoResolver = TillJson.Default;
                options.Version = 2;
                options.Migrations[1] = json =>
                {
                    json["Cents"] = (int)json["Euros"]! * 100;
                    json.AsObject().Remove("Euros");
                    return json;
                };
            });
        });

        Assert.Equal(new(300, false), till);
    }

    [Fact]
    public async Task A_running_store_is_backed_up()
    {
        await using var host = await Hosted.StartAsync(new App<Till>(new(300, false)), folder["till.db"]);
        var (store, backups) = (host.Store, folder["backups"]);

        await store.BackUpAsync(Path.Combine(backups, $"till-{DateTime.UtcNow:yyyyMMdd-HHmmss}.db"));

        var restored = await RunAsync<Till>(builder => builder.Services.AddFerp(new App<Till>(new(0, false))).Persist(Directory.GetFiles(backups).Single()));
        Assert.Equal(new(300, false), restored);
    }

    private static async Task<TState> RunAsync<TState>(Action<HostApplicationBuilder> configure)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        configure(builder);
        using var host = builder.Build();
        await host.StartAsync();
        await host.StopAsync();
        return host.Services.GetRequiredService<Store<TState>>().State;
    }

    static class First
    {
        public record Till(int Euros, bool Loading);
    }
}

record Till(int Cents, bool Loading);

[JsonSerializable(typeof(Till))]
partial class TillJson : JsonSerializerContext;
