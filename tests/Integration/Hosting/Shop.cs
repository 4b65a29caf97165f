using System.Collections.Concurrent;

namespace Ferp.Tests.Integration.Hosting;

/// <summary>A state that lists what it has been told.</summary>
internal sealed record Shop(Seq<string> Notes)
{
    public static App<Shop> App { get; } = new(new Shop(Empty));

    public static Func<Shop, (Shop, Eff)> Note(object note) => shop => (new Shop(shop.Notes.Add($"{note}")), Effects.None);

    public static Eff Ask<T>(Fx<T> question) => question.Map(answer => Effects.Act(Note(answer!)));
}

internal record GetPrice(string Sku) : Request<int>;

internal sealed record GetSalePrice(string Sku) : GetPrice(Sku);

internal sealed record GetLabel(string Sku) : Request<string>;

internal sealed record Offers(int Count) : Feed<int>;

internal sealed class Catalogue : IEffectRunner<GetPrice, int>, IEffectRunner<GetLabel, string>
{
    public ValueTask<int> RunAsync(GetPrice request, CancellationToken cancel) => new(request.Sku.Length);

    public ValueTask<string> RunAsync(GetLabel request, CancellationToken cancel) => new(request.Sku.ToUpperInvariant());
}

internal sealed class FixedPrice(int price) : IEffectRunner<GetPrice, int>
{
    public ValueTask<int> RunAsync(GetPrice request, CancellationToken cancel) => new(price);
}

/// <summary>What happened, in order, from any thread.</summary>
internal sealed class Journal : ConcurrentQueue<string>;

/// <summary>A scoped service that, like a database context, must not be shared, and is disposed asynchronously.</summary>
internal sealed class Session(Journal journal) : IAsyncDisposable
{
    public Guid Id { get; } = Guid.NewGuid();

    public async ValueTask DisposeAsync()
    {
        await Task.Yield();
        journal.Enqueue($"disposed {Id}");
    }
}
