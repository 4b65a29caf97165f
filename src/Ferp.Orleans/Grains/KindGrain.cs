using Microsoft.Extensions.DependencyInjection;
using Orleans.Runtime.Placement;
using Orleans.Serialization;

namespace Ferp.Orleans;

/// <summary>A grain whose address begins with a kind. It gives failures back as data, and moves to another silo if that may do better.</summary>
internal abstract class KindGrain : Grain
{
    protected (string Kind, string Key) Name => Address.Split(this.GetPrimaryKeyString());

    protected SiloAddress Silo => GrainContext.Address.SiloAddress!;

    protected HostedKind? Hosted => field ??= ServiceProvider.GetService<SiloKinds>()?.Find(Name.Kind);

    protected Refusal NoKind => new(FailureKind.UnknownKind, $"The silo {RuntimeIdentity} has no kind named '{Name.Kind}', and knows of no other that has. Call AddFerp with it.");

    /// <summary>Ends this activation, from any thread. Later calls go to a new one, which starts from what is stored.</summary>
    public virtual void Abandon(string why) => GrainContext.Deactivate(new(DeactivationReasonCode.ApplicationError, why));

    protected async Task<Answer<T>> AnswerAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return new(await work().ConfigureAwait(false));
        }
        catch (Exception exception)
        {
            return new(default, FailureOf(exception));
        }
    }

    protected Failure FailureOf(Exception exception)
    {
        var failure = Failure.Of(exception, ServiceProvider.GetRequiredService<Serializer>());
        var isUnreadable = failure.Kind is FailureKind.Unloadable or FailureKind.UnknownMessage or FailureKind.UnknownKind || exception is UndeliverableException { IsUnreadable: true };
        if (isUnreadable && TryMove())
        {
            Abandon("Another release may be able to read it.");
            return failure with { HasMoved = true };
        }

        if (failure.WasStale || failure.Kind is FailureKind.UnknownKind)
        {
            Abandon(exception.Message);
        }

        return failure;
    }

    private bool TryMove()
    {
        if (ServiceProvider.GetService<SiloReleases>() is { } releases)
        {
            return releases.HasOtherRelease(Name.Kind) && Migrate(KindPlacement.AwayFrom(Silo));
        }

        // Orleans finds these grains in any silo that has the assembly, even one that has added nothing of it.
        return new SiloReleases(ServiceProvider).SilosWith(Name.Kind).Shuffle().MinBy(host => host.Version) is { } fit && Migrate(new() { [IPlacementDirector.PlacementHintKey] = fit.Silo });

        // If it only ended, callers that remember its silo would make it here again.
        bool Migrate(Dictionary<string, object> hint)
        {
            GrainContext.Migrate(hint);
            return true;
        }
    }
}
