using System.Text.Json;
using System.Text.Json.Serialization;
using Ferp.Persistence;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Orders;

/// <summary>The service, apart from where it is stored and how it is watched.</summary>
public static class Shop
{
    public static void AddShop(this IServiceCollection services, Settings settings)
    {
        services.AddFerp(Stock.Kind, product => Stock.AppOf(Product.Find(product)?.Opening ?? 0));
        services.AddFerp(Order.Kind, number => Order.AppOf(number, settings.Grace)).AddRunner<PartnerRunner>().CheckRunners();
        services.AddHealthChecks().AddFerp();
        services.AddHttpClient(PartnerRunner.Client, http => (http.BaseAddress, http.Timeout) = (settings.Partners, TimeSpan.FromSeconds(30)))
            .ConfigurePrimaryHttpMessageHandler(() => new SocketsHttpHandler { UseProxy = settings.Partners is { IsLoopback: false } });

        services.AddSingleton(settings).AddProblemDetails();
        services.ConfigureHttpJsonOptions(json => json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase)));
        services.Configure<KestrelServerOptions>(kestrel => kestrel.Limits.MaxRequestBodySize = Input.MaxBodyBytes);
        services.Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = false);
    }

    public static void MapShop(this WebApplication web)
    {
        // When storage fails, the caller may safely try again with the same Idempotency-Key.
        web.UseExceptionHandler(new ExceptionHandlerOptions
        {
            StatusCodeSelector = failure => failure is StorageException ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status500InternalServerError,
        });
        web.UseStatusCodePages().Use(Input.CheckCharsetAsync).Use(Input.AnswerReusedKeysAsync).UseFileServer();
        web.MapOrders();
        web.MapProducts();
        web.MapWebhook();
        web.MapStuckWork();
        web.MapHealthChecks("/health");
    }
}
