namespace Ferp.Testing;

// The services and sources that the test plays. Of several that fit what the test names, the oldest is meant.
public sealed partial class TestStore<TState>
{
    /// <summary>The requests of a type that are in flight, oldest first.</summary>
    public IReadOnlyList<TRequest> InFlight<TRequest>() =>
        harness.Look().Where(IsWork).Select(errand => errand.Subject).Where(effect => Carriers.Is(effect, typeof(TRequest))).Select(Carriers.As<TRequest>).ToArray();

    /// <summary>Asserts that just these are in flight, in any order: requests by value, and deferred work by name.</summary>
    public void ExpectRequests(params object[] requests) => Errands.ExpectJust(requests, [.. harness.Look().Where(IsWork)], "in flight");

    /// <summary>Asserts that just these are running, in any order: each a <see cref="Sub"/>, a feed, a source's argument or a name.</summary>
    public void ExpectSubscriptions(params object[] subscriptions) => Errands.ExpectJust(subscriptions, harness.Listed(), "running");

    /// <summary>Asserts that a request equal to this one is in flight, and answers it.</summary>
    public void Answer<TResult>(Request<TResult> request, TResult result) => Answer((object)request, result);

    /// <summary>Ends the deferred work of a name with the effect or value that it would yield, or answers an F# request.</summary>
    public void Answer(object work, object? result) => Act(nameof(Answer), work, IsWork, errand => errand.Wait!.Succeed(
        BuiltIns.Misfit(errand.Name, BuiltIns.ResultOf(errand.Wait.Effect), result) is { } misfit ? throw new TestStoreException(misfit) : result));

    /// <summary>Asserts that a request whose answer is <c>Unit</c> is in flight, and answers it.</summary>
    public void Answer(object request) => Act(nameof(Answer), request, IsWork, errand => errand.Wait!.Succeed(
        BuiltIns.ResultOf(errand.Wait.Effect) is var type && BuiltIns.IsUnit(type, out var unit)
            ? unit
            : throw new TestStoreException($"'{errand.Name}' yields a value of type {Names.Of(type)}. Give Answer one as its second argument.")));

    /// <summary>Asserts that a request, deferred work or a subscription is there, and fails it.</summary>
    public void Fail(object work, Exception exception)
    {
        ArgumentNullException.ThrowIfNull(exception);
        Act(nameof(Fail), work, errand => IsWork(errand) || IsSource(errand), errand =>
        {
            errand.HasEnded = true;
            errand.Fail(exception);
        });
    }

    /// <summary>Asserts that a feed equal to this one is running, and gives it an event.</summary>
    public void Emit<TEvent>(Feed<TEvent> feed, TEvent raised) => Emit((object)feed, raised);

    /// <summary>Gives an event to a running subscription. For a source of your own, which has no handler, give the effect that it would run.</summary>
    public void Emit(object subscription, object? raised) => Act(nameof(Emit), subscription, IsSource, errand =>
    {
        var (run, handled) = (errand.Source!, (errand.Source!.Sub as IHandlesEvents)?.EventType);
        _ = BuiltIns.Misfit(errand.Name, handled ?? typeof(Eff), raised) is { } misfit ? throw new TestStoreException(misfit)
            : handled is null ? run.Offer(new EventTurn(run, (Eff)raised!))
            : run.Emit(raised);
    });

    /// <summary>Has a running subscription's source end by itself.</summary>
    public void End(object subscription) => Act(nameof(End), subscription, IsSource, errand =>
    {
        errand.HasEnded = true;
        errand.Source!.End();
    });

    /// <summary>Lets the real code of some deferred work, a subscription or a faked request run.</summary>
    public void Release(object work) => Act(nameof(Release), work, errand => IsWork(errand) || IsSource(errand), harness.Release);

    private static bool IsWork(Errand errand) => errand.Wait is { Kind: PendingKind.Request or PendingKind.Defer };

    private static bool IsSource(Errand errand) => errand is { Source.Sub: not (TimerSub or JobSub), HasEnded: false };

    private void Act(string verb, object named, Func<Errand, bool> fits, Action<Errand> act)
    {
        ArgumentNullException.ThrowIfNull(named);
        var call = $"{verb}({Show.Value(named)})";
        Begin(call);

        // A real runner may be about to lead to it.
        harness.Await(all => all.Any(errand => fits(errand) && errand.Is(named)));
        act(Errands.Find(call, named, [.. harness.Look().Where(fits)], harness));
        harness.Look();
    }
}
