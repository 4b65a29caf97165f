namespace Ferp.Functional;

/// <summary>
/// Something to ask of the world, as a value: <c>record GetPrice(string Sku) : Request&lt;decimal&gt;</c>. An
/// <see cref="IEffectRunner{TRequest, TResult}"/> answers it.
/// </summary>
public abstract record Request<TResult> : Fx<TResult>, IWaiting
{
    WaitKind IWaiting.Kind => WaitKind.Request;

    internal sealed override string DefaultName => Names.Of(GetType());

    internal sealed override bool TakesNoStep => true;

    void IWaiting.Begin(Wait wait) => wait.Loop.Options.Runners.Run(this, wait);

    internal sealed override Eff? Start(Loop loop, ref Strand at) => Wait.Start(loop, this, at);
}

/// <summary>The request that <see cref="Effects.Now"/> makes.</summary>
public sealed record TimeRequest : Request<DateTimeOffset>;

/// <summary>The request that <see cref="Effects.NewId"/> makes.</summary>
public sealed record IdRequest : Request<Guid>;

/// <summary>The request that <see cref="Effects.Random"/> makes.</summary>
/// <param name="Min">The least answer.</param>
/// <param name="Max">One more than the greatest answer.</param>
public sealed record RandomRequest(int Min, int Max) : Request<int>;
