using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>What is real in a test store or a tester, and what is left to the test.</summary>
public sealed class TestStoreOptions
{
    /// <summary>The runners and sources that run for real. The test answers every other request, and emits for every other feed.</summary>
    public EffectRunners Runners { get; set; } = EffectRunners.Default;

    /// <summary>The types of request and feed that are left to the test even though they have a runner or a source.</summary>
    public IReadOnlyCollection<Type> Faked { get; set; } = [];

    /// <summary>The time on the store's clock when it starts. The default is the start of 2030, UTC.</summary>
    public DateTimeOffset Start { get; set; } = VirtualClock.DefaultStart;

    /// <summary>How long to wait for real work, on the real clock, before failing. The default is 30 seconds.</summary>
    public TimeSpan Patience { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>Adds to the store's own options, to set a limit or attach a recorder. The clock stays virtual.</summary>
    public Action<StoreOptions>? Configure { get; set; }

    /// <summary>The <see cref="StateCodec{TState}"/> of a store that is durable.</summary>
    internal object? Codec { get; private set; }

    /// <summary>Makes the store durable, on storage in memory, so that each turn goes through JSON and <see cref="TestStore{TState}.Restart"/> can be called.</summary>
    /// <param name="configure">What the host's <c>Persist</c> is given.</param>
    /// <returns>These options.</returns>
    public TestStoreOptions Persist<TState>(Action<PersistenceOptions<TState>>? configure = null)
    {
        var options = new PersistenceOptions<TState>();
        configure?.Invoke(options);
        Codec = new StateCodec<TState>(options);
        return this;
    }
}
