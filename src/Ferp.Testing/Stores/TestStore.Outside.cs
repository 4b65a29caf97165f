namespace Ferp.Testing;

// The services and sources that the test plays. Of several that fit what the test names, the oldest is meant.
public sealed partial class TestStore<TState>
{
    /// <summary>The requests of a type that are in flight, oldest first.</summary>
    public IReadOnlyList<TRequest> InFlight<TRequest>() =>
        driver.Look().Where(IsWork).Select(pending => pending.Subject).Where(effect => FSharpWrappers.Is(effect, typeof(TRequest))).Select(FSharpWrappers.As<TRequest>).ToArray();

    /// <summary>Asserts that just these are in flight, in any order: requests by value, bare or in <c>Effects.Outbox</c>, and deferred work by name.</summary>
    public void ExpectRequests(params object[] requests) => WorkLookup.ExpectJust(requests, [.. driver.Look().Where(IsWork)], "in flight");

    /// <summary>Asserts that just these are running, in any order: each a <see cref="Sub"/>, a feed, a source's argument or a name.</summary>
    public void ExpectSubscriptions(params object[] subscriptions) => WorkLookup.ExpectJust(subscriptions, driver.Listed(), "running");

    /// <summary>Asserts that a request equal to this one is in flight, and answers it.</summary>
    public void Answer<TResult>(Request<TResult> request, TResult result) => Answer((object)request, result);

    /// <summary>Ends the deferred work of a name with the effect or value that it would yield, or answers an F# request.</summary>
    public void Answer(object work, object? result) => Act(nameof(Answer), work, IsWork, pending => pending.Wait!.Succeed(
        BuiltInAnswers.Misfit(pending.Name, BuiltInAnswers.ResultOf(pending.Wait.Effect), result) is { } misfit ? throw new TestStoreException(misfit) : result));

    /// <summary>Asserts that a request whose answer is <c>Unit</c> is in flight, and answers it.</summary>
    public void Answer(object request) => Act(nameof(Answer), request, IsWork, pending => pending.Wait!.Succeed(
        BuiltInAnswers.ResultOf(pending.Wait.Effect) is var type && BuiltInAnswers.IsUnit(type, out var unit)
            ? unit
            : throw new TestStoreException($"'{pending.Name}' yields a value of type {Names.Of(type)}. Give Answer one as its second argument.")));

    /// <summary>Asserts that a request, deferred work or a subscription is there, and fails it.</summary>
    public void Fail(object work, Exception exception)
    {
        ArgumentNullException.ThrowIfNull(exception);
        Act(nameof(Fail), work, pending => IsWork(pending) || IsSource(pending), pending =>
        {
            pending.HasEnded = true;
            pending.Fail(exception);
        });
    }

    /// <summary>Asserts that a feed equal to this one is running, and gives it an event.</summary>
    public void Emit<TEvent>(Feed<TEvent> feed, TEvent raised) => Emit((object)feed, raised);

    /// <summary>Gives an event to a running subscription. For a source of your own, which has no handler, give the effect that it would run.</summary>
    public void Emit(object subscription, object? raised) => Act(nameof(Emit), subscription, IsSource, pending =>
    {
        var (run, handled) = (pending.Source!, (pending.Source!.Sub as IHandlesEvents)?.EventType);
        _ = BuiltInAnswers.Misfit(pending.Name, handled ?? typeof(Eff), raised) is { } misfit ? throw new TestStoreException(misfit)
            : handled is null ? run.Offer(new EventTurn(run, (Eff)raised!))
            : run.Emit(raised);
    });

    /// <summary>Has a running subscription's source end by itself.</summary>
    public void End(object subscription) => Act(nameof(End), subscription, IsSource, pending =>
    {
        pending.HasEnded = true;
        pending.Source!.End();
    });

    /// <summary>Lets the real code of some deferred work, a subscription or a faked request run.</summary>
    public void Release(object work) => Act(nameof(Release), work, pending => IsWork(pending) || IsSource(pending), driver.Release);

    private static bool IsWork(PendingWork pending) => pending.Wait is { Kind: PendingKind.Request or PendingKind.Defer };

    private static bool IsSource(PendingWork pending) => pending is { Source.Sub: not (TimerSub or JobSub), HasEnded: false };

    private void Act(string verb, object named, Func<PendingWork, bool> fits, Action<PendingWork> act)
    {
        ArgumentNullException.ThrowIfNull(named);
        var call = $"{verb}({Show.Value(named)})";
        Begin(call);

        // A real runner may be about to lead to it.
        driver.Await(all => all.Any(pending => fits(pending) && pending.Is(named)));
        act(WorkLookup.Find(call, named, [.. driver.Look().Where(fits)], driver));
        driver.Look();
    }
}
