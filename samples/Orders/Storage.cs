using System.Net;
using Ferp.Orleans;
using Ferp.Persistence;
using Ferp.Postgres;
using Orleans.Configuration;

namespace Orders;

/// <summary>Where the orders are kept, and how many processes run them. Nothing else in the service depends on that.</summary>
public static class Storage
{
    public static void AddStorage(this WebApplicationBuilder builder, Settings settings)
    {
        _ = settings.Postgres is null ? builder.Services.AddFerpStores(settings.Data) : builder.Services.AddFerpPostgres(settings.Postgres);
        if (settings.Redis is not null)
        {
            builder.UseOrleans(silo => silo.UseRedisClustering(settings.Redis).ConfigureEndpoints(IPAddress.Loopback, settings.SiloPort, gatewayPort: 0).AddFerpStores());

            // A silo that freezes is declared dead after three of these. The default would make that a minute.
            builder.Services.Configure<ClusterMembershipOptions>(options => options.MaxProbeTimeout = TimeSpan.FromSeconds(5));
        }
    }
}
