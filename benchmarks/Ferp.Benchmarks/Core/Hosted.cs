using Ferp.Functional;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ferp.Benchmarks.Core;

internal static class Hosted
{
    /// <summary>A counter in a started generic host with no logging.</summary>
    public static Store<Counter> Counter(Action<IServiceCollection> configure)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        configure(builder.Services);
        var host = builder.Build();
        host.Start();
        return host.Services.GetRequiredService<Store<Counter>>();
    }
}
