using Ferp.Persistence;

namespace Ferp.Tests.Integration.Docs.Recipes;

public class MigrationRecipe
{
    private static readonly Kind<OldAccount, int> Old = new("account");

    [Fact]
    public async Task A_release_is_checked_and_migrated_and_its_backup_opens_in_the_old_one()
    {
        await using var service = new Service();
        await service.StartAsync(AddOld);
        await service.Stores.GetStore(Old, "ann").SendAsync(3);
        var (stores, backups) = (service.Stores, service.Folder);

        await stores.BackUpAsync(Path.Combine(backups, "before-cents.db"));

        Assert.Equal(1, await CheckAsync(service.Build(builder => AddNew(builder, new("account")))));
        Assert.Equal(0, await CheckAsync(service.Build(builder => AddNew(builder, Account.Kind))));

        await service.StartAsync(builder => AddNew(builder, Account.Kind));
        Assert.Equal(new Account(350), await service.Stores.GetStore(Account.Kind, "ann").SendAsync(50));

        await service.StartAsync(AddOld, file: "before-cents.db");
        Assert.Equal(new OldAccount(3), await service.Stores.GetStore(Old, "ann").ReadAsync());
    }

    private static void AddOld(WebApplicationBuilder builder) =>
        builder.Services.AddFerp(Old, _ => new(new OldAccount(0), (euros, s) => (new(s.Euros + euros), Effects.None)));

    private static void AddNew(WebApplicationBuilder builder, Kind<Account, int> kind) =>
        builder.Services.AddFerp(kind, _ => new(new Account(0), (cents, s) => (new(s.Cents + cents), Effects.None)));

    private static async Task<int> CheckAsync(WebApplication built)
    {
        await using var host = built;

        var problems = await host.Services.GetRequiredService<IStores>().CheckAsync().ToListAsync();
        problems.ForEach(problem => Console.WriteLine($"{problem.Store} {problem.Key}: {problem.Error}"));
        return problems.Count == 0 ? 0 : 1;
    }

    record OldAccount(int Euros);

    record Account(int Cents)
    {
        public static readonly Kind<Account, int> Kind = new("account", options =>
        {
            options.Version = 2;
            options.Migrations[1] = json =>
            {
                json["Cents"] = (int)json["Euros"]! * 100;
                json.AsObject().Remove("Euros");
                return json;
            };
        });
    }
}
