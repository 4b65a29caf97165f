using System.Diagnostics;
using System.Runtime.CompilerServices;
using Ferp.Functional;
using Ferp.Telemetry;
using LanguageExt;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Trace;

var spans = new List<Activity>();
var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Services.AddFerp(new App<Till>(new Till(new Basket(Prelude.Empty))) { Subscribe = Till.Subscribe }).AddRunner<PriceRunner>().AddSource<Scanner>();
builder.Services.AddOpenTelemetry().WithTracing(tracing => tracing.AddFerpInstrumentation().AddInMemoryExporter(spans));

using var host = builder.Build();
await host.StartAsync();
var till = await host.Services.GetRequiredService<Store<Till>>().WaitForAsync(s => !s.Basket.Prices.IsEmpty).WaitAsync(TimeSpan.FromMinutes(1));
await host.StopAsync();

Console.WriteLine($"native {!RuntimeFeature.IsDynamicCodeSupported}, price {till.Basket.Prices.Head}, {string.Join(", ", spans.Select(span => span.DisplayName))}");

sealed record Scans : Feed<int>;

sealed record GetPrice(int Sku) : Request<decimal>;

sealed record Basket(Seq<decimal> Prices)
{
    public static Func<Basket, (Basket, Eff)> Priced(decimal price) => s => (new Basket(s.Prices.Add(price)), Effects.None);
}

[Lenses]
sealed partial record Till(Basket Basket)
{
    static readonly Child<Till, Basket> InBasket = Child.Of(Lenses.Basket);

    public static IEnumerable<Sub?> Subscribe(Till s) => [Subscriptions.From(new Scans(), Scanned)];

    static Func<Till, (Till, Eff)> Scanned(int sku) => s =>
        (s, new GetPrice(sku).Timeout(TimeSpan.FromMinutes(1)).Retry(Schedule.Once).Map(price => Effects.Act(InBasket.Lift(Basket.Priced(price)))));
}

sealed class Scanner : ISubscriptionSource<Scans, int>
{
    public async Task RunAsync(Scans feed, Func<int, ValueTask<bool>> emit, CancellationToken cancel) => await emit(21);
}

sealed class PriceRunner : IEffectRunner<GetPrice, decimal>
{
    public ValueTask<decimal> RunAsync(GetPrice request, CancellationToken cancel) => new(request.Sku * 2);
}
