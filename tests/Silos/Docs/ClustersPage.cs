using Orleans.Configuration;

namespace Ferp.Tests.Keys.Docs;

public sealed class ClustersPage
{
    [Fact]
    public async Task Two_lines_make_a_silo_and_one_a_client()
    {
        using var server = new Server();
        var (connectionString, gateway, names) = (server.ConnectionString, Ports.Next(), (string[])["never stored"]);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddFerpPostgres(connectionString);
        builder.UseOrleans(silo => silo.UseLocalhostClustering().AddFerpStores());
        builder.Services.Configure<ClusterMembershipOptions>(options => options.MaxProbeTimeout = TimeSpan.FromSeconds(5));
        builder.UseOrleans(silo => silo.UseLocalhostClustering(Ports.Next(), gateway).AddMemoryGrainStorageAsDefault());
        builder.Services.AddFerp(Order.Kind, Order.AppOf);
        builder.Services.AddFerp(Account.Kind, Account.AppOf);
        using var silo = builder.Build();
        await silo.StartAsync();
        var stores = silo.Stores();

        builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleansClient(client => client.UseLocalhostClustering().AddFerpStores());
        builder.Services.Configure<StaticGatewayListProviderOptions>(options => options.Gateways = [new($"gwy.tcp://127.0.0.1:{gateway}/0")]);
        using var client = builder.Build();
        await client.StartAsync();

        IReadOnlyList<string> notFound = await stores.CopyFromGrainStorageAsync(Order.Kind, names);

        Assert.Equal(names, notFound);
        Assert.Equal((1, 2), (await client.Account("a").AskAsync(new Count()), await silo.Account("a").AskAsync(new Count())));
        await client.StopAsync();
        await silo.StopAsync();
    }
}
