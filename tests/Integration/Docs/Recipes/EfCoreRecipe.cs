using Ferp.Persistence;
using Microsoft.EntityFrameworkCore;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class EfCoreRecipe
{
    [Fact]
    public async Task A_row_is_added_once_though_its_first_answer_is_lost()
    {
        await using var service = new Service();
        var connectionString = $"Data Source={Path.Combine(service.Folder, "reports.db")};Pooling=False";
        var tries = 0;
        var secondTry = Hosting.TestHost.Signal();
        var web = await service.StartAsync(builder =>
        {
            builder.Services.AddDbContext<Reports>(options => options.UseSqlite(connectionString));
            builder.Services.AddFerp(Till.Kind, Till.AppOf).AddRunner<SaleRecorder>();

            builder.Services.ConfigureFerp<Till>(Till.Kind.Name)
                .Configure(options => options.Outbox = new() { Retry = Schedule.recurs(1) })
                .DecorateRunner<RecordSale, Unit>(async (sale, inner, cancel) =>
                {
                    await inner.RunAsync(sale, cancel);
                    _ = ++tries == 1 ? throw new TimeoutException() : secondTry.TrySetResult();
                    return unit;
                });
        });
        await using var scope = web.Services.CreateAsyncScope();
        var reports = scope.ServiceProvider.GetRequiredService<Reports>();
        await reports.Database.EnsureCreatedAsync();

        await service.Stores.GetStore(Till.Kind, "front").SendAsync(new Sell(350));
        await secondTry.Task.WaitAsync(Hosting.TestHost.Patience);

        var row = Assert.Single(await reports.Sales.ToListAsync());
        Assert.Equal(("front", 350), (row.Till, row.Cents));
    }

    record Sell(int Cents);
    record RecordSale(string Till, int Cents) : Request<Unit>;

    record Till(string Name, int Cents = 0)
    {
        public static readonly Kind<Till, Sell> Kind = new("till");

        public static App<Till, Sell> AppOf(string key) => new(new Till(key), (sell, s) =>
            (s with { Cents = s.Cents + sell.Cents }, Effects.Outbox(new RecordSale(s.Name, sell.Cents))));
    }

    record Sale(string Id, string Till, int Cents);

    class Reports(DbContextOptions<Reports> options) : DbContext(options)
    {
        public DbSet<Sale> Sales => Set<Sale>();
    }

    class SaleRecorder(Reports db) : IEffectRunner<RecordSale, Unit>
    {
        public async ValueTask<Unit> RunAsync(RecordSale request, CancellationToken cancel)
        {
            var id = OutboxDelivery.Current!.Id;
            if (!await db.Sales.AnyAsync(sale => sale.Id == id, cancel))
            {
                db.Sales.Add(new Sale(id, request.Till, request.Cents));
                await db.SaveChangesAsync(cancel);
            }

            return Unit.Default;
        }
    }
}
