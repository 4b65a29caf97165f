using System.Net;
using Ferp.Orleans;
using Ferp.Persistence;
using StackExchange.Redis;
using Uptime;
using UptimeCluster;

var builder = WebApplication.CreateBuilder(args);
if (!ushort.TryParse(builder.Configuration["silo-port"] ?? "11111", out var siloPort) || siloPort == 0)
{
    await Console.Error.WriteLineAsync("--silo-port must be a number from 1 to 65535.");
    return 2;
}

builder.WebHost.UseUrls(builder.Configuration["urls"] ?? "http://127.0.0.1:5081");
builder.Services.AddHttpClient().AddSingleton(TimeProvider.System);
builder.Services.AddHealthChecks().AddFerp();
builder.UseOrleans(silo =>
{
    if (builder.Configuration["redis"] is { Length: > 0 } address)
    {
        var redis = ConfigurationOptions.Parse(address);
        silo.UseRedisClustering(options => options.ConfigurationOptions = redis)
            .AddRedisGrainStorageAsDefault(options => options.ConfigurationOptions = redis)
            .UseRedisReminderService(options => options.ConfigurationOptions = redis);
        silo.ConfigureEndpoints(IPAddress.Loopback, siloPort, gatewayPort: 0);
    }
    else
    {
        silo.UseLocalhostClustering(siloPort, gatewayPort: 0).AddMemoryGrainStorageAsDefault().UseInMemoryReminderService();
    }

    silo.AddFerpStores();
});
builder.Services.AddFerp(Watcher.Kind, _ => Watcher.App)
    .AddRunner<ProbeRunner>()
    .AddRunner<AlertRunner>()
    .AddRunner<AnnounceRunner>()
    .CheckRunners();

await using var web = builder.Build();
web.MapTargets();
web.MapHealthChecks("/health");
await web.RunAsync();
return 0;
