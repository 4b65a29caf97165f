using System.Collections.Concurrent;

namespace Ferp.Tests.BlazorClient;

public sealed record LoadDish(string Menu) : Request<string>;

public sealed record Bell(string Menu) : Feed<Unit>;

public sealed record Menu(Seq<string> Dishes, Option<string> Special = default, HashMap<string, int> Orders = default, bool HasRung = false)
{
    public static App<Menu> AppOf(string name) => new(new Menu(Prelude.Empty), new LoadDish(name).Map(dish => Effects.Act(Loaded(dish))))
    {
        Subscribe = _ => [Subscriptions.From(new Bell(name), (Unit _) => Effects.Act<Menu>(Rung))],
    };

    public static (Menu, Eff) Order(Menu s) => (s with { Orders = s.Orders.AddOrUpdate("soup", count => count + 1, 1) }, Effects.None);

    private static Func<Menu, (Menu, Eff)> Loaded(string dish) =>
        s => (s with { Dishes = s.Dishes.Add(dish), Special = "<b>pie</b>", Orders = s.Orders.AddOrUpdate("soup", 10) }, Effects.None);

    private static (Menu, Eff) Rung(Menu s) => (s with { HasRung = true }, Effects.None);
}

/// <summary>What has been run in this process, or this tab.</summary>
public sealed class Tally
{
    private readonly ConcurrentQueue<string> runs = [];

    public void Add(string menu, string what) => runs.Enqueue($"{menu}: {what}");

    public override string ToString() => string.Join(", ", runs.Order(StringComparer.Ordinal));
}

public sealed class Chef(Tally tally) : IEffectRunner<LoadDish, string>, ISubscriptionSource<Bell, Unit>
{
    public async ValueTask<string> RunAsync(LoadDish request, CancellationToken cancel)
    {
        tally.Add(request.Menu, "load");
        await Task.Delay(request.Menu == "slow" ? Timeout.Infinite : 1, cancel);
        return OperatingSystem.IsBrowser() ? "browser soup" : "server soup";
    }

    public async Task RunAsync(Bell feed, Func<Unit, ValueTask<bool>> emit, CancellationToken cancel)
    {
        tally.Add(feed.Menu, "listen");
        await emit(Unit.Default);
        await Task.Delay(Timeout.Infinite, cancel);
    }
}
