using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>
/// Something to ask of the world, as a value: <c>record GetPrice(string Sku) : Request&lt;decimal&gt;</c>. An
/// <see cref="IEffectRunner{TRequest, TResult}"/> answers it.
/// </summary>
public abstract record Request<TResult> : Fx<TResult>, IAsyncEffect, IRequest
{
    PendingKind IAsyncEffect.Kind => PendingKind.Request;

    Fx<object?> IRequest.Untyped => this.Map(static object? (result) => result);

    internal sealed override string DefaultName => this is IValueCarrier { Carried: { } value } ? Names.OfValue(value) : Names.Of(GetType());

    void IAsyncEffect.Begin(PendingEffect wait) => wait.Loop.Options.Runners.Run(this, wait);

    async ValueTask<object?> IRequest.Unpack(object answer) => await ((ValueTask<TResult>)answer).ConfigureAwait(false);

    object? IRequest.Answered(object? result) => Reporter()?.Answered((TResult)result!);

    object? IRequest.Failed(Error error) => Reporter()?.Failed(error);

    internal sealed override Eff? Start(TurnLoop loop, ref EffectCursor at) => PendingEffect.Start(loop, this, at);

    private IReportsBack<TResult>? Reporter() => ((this as IValueCarrier)?.Carried ?? this) as IReportsBack<TResult>;
}

/// <summary>What only the request knows statically, for the outbox, and for a runner that is called by reflection under Native AOT.</summary>
internal interface IRequest
{
    Fx<object?> Untyped { get; }

    /// <summary>Awaits the boxed <see cref="ValueTask{TResult}"/> that its runner returned.</summary>
    ValueTask<object?> Unpack(object answer);

    /// <inheritdoc cref="IReportsBack{TResult}.Answered"/>
    object? Answered(object? result);

    /// <inheritdoc cref="IReportsBack{TResult}.Failed"/>
    object? Failed(Error error);
}

/// <summary>The request that <see cref="Effects.Now"/> makes.</summary>
public sealed record TimeRequest : Request<DateTimeOffset>;

/// <summary>The request that <see cref="Effects.NewId"/> makes.</summary>
public sealed record IdRequest : Request<Guid>;

/// <summary>The request that <see cref="Effects.Random"/> makes.</summary>
/// <param name="Min">The least answer.</param>
/// <param name="Max">One more than the greatest answer.</param>
public sealed record RandomRequest(int Min, int Max) : Request<int>;
