using FsCheck;

namespace Ferp.Testing;

// What the services and sources around the store do.
public sealed partial class Explorer<TState>
{
    /// <summary>
    /// Answers a type of request, at a moment of the explorer's choosing. A later <c>Answer</c> for the same type replaces
    /// an earlier one. A <c>Request&lt;Unit&gt;</c> needs none. A function that throws fails the request, as a runner would.
    /// </summary>
    public Explorer<TState> Answer<TRequest, TResult>(Func<TRequest, TResult> answer)
    {
        Required(answer);
        return With(new Answerer(new(typeof(TRequest), null), (request, _) => ValueSource.Only(answer(FSharpWrappers.As<TRequest>(request))), UsesWorld: false));
    }

    /// <summary>Answers a type of request with generated values.</summary>
    public Explorer<TState> Answer<TRequest, TResult>(Func<TRequest, Gen<TResult>> answers)
    {
        Required(answers);
        return With(new Answerer(new(typeof(TRequest), null), (request, _) => ValueSource.Of(answers(FSharpWrappers.As<TRequest>(request))), UsesWorld: false));
    }

    /// <summary>
    /// Answers a type of request as a service with a memory would: see <see cref="World.Fake{T}"/>. The function runs when the
    /// request is served, which may be well before its answer arrives, or after the store has given up on it.
    /// </summary>
    public Explorer<TState> Answer<TRequest, TResult>(Func<TRequest, World, TResult> answer)
    {
        Required(answer);
        return With(new Answerer(new(typeof(TRequest), null), (request, world) => ValueSource.Only(answer(FSharpWrappers.As<TRequest>(request), world)), UsesWorld: true));
    }

    /// <summary>Answers a type of request with values generated from the world, when the request is served.</summary>
    public Explorer<TState> Answer<TRequest, TResult>(Func<TRequest, World, Gen<TResult>> answers)
    {
        Required(answers);
        return With(new Answerer(new(typeof(TRequest), null), (request, world) => ValueSource.Of(answers(FSharpWrappers.As<TRequest>(request), world)), UsesWorld: true));
    }

    /// <summary>Stands in for the <c>Defer</c> or <c>Call</c> of a name, whose own function is then never run.</summary>
    /// <param name="name">The name that it was given, or else its function's.</param>
    /// <param name="result">The effect that a <c>Defer</c> would yield, or the value that a <c>Call</c> would.</param>
    public Explorer<TState> Stub(string name, object? result) => Stubbing(name, ValueSource.Only(result));

    /// <summary>Stands in for the <c>Defer</c> or <c>Call</c> of a name, with generated results.</summary>
    public Explorer<TState> Stub<T>(string name, Gen<T> results) => Stubbing(name, ValueSource.Of(Required(results)));

    /// <summary>A running subscription that handles events of this type may raise one at any moment.</summary>
    /// <param name="events">The events. For a source of your own, which has no handler, generate the effects that it would run.</param>
    /// <param name="from">The name of the subscription, if not all that could take these events should.</param>
    public Explorer<TState> Emit<TEvent>(Gen<TEvent> events, string? from = null)
    {
        var values = ValueSource.Kept(Required(events));
        return from is null && typeof(TEvent).IsAssignableTo(typeof(Eff))
            ? throw new ArgumentException("Effects could come from any subscription. Say which with from: \"its name\".", nameof(from))
            : With(new Emitter(new(null, from), typeof(TEvent), (_, _) => values) { Constant = values });
    }

    /// <summary>A running subscription may raise events that depend on its feed, or on the argument of a source of your own.</summary>
    public Explorer<TState> Emit<TFeed, TEvent>(Func<TFeed, Gen<TEvent>> events, string? from = null)
    {
        Required(events);
        return Emit((TFeed feed, World _) => events(feed), from);
    }

    /// <summary>A running subscription may raise events that depend on its feed and on the world. The function runs once for each event.</summary>
    public Explorer<TState> Emit<TFeed, TEvent>(Func<TFeed, World, Gen<TEvent>> events, string? from = null)
    {
        Required(events);
        return With(new Emitter(new(typeof(TFeed), from), typeof(TEvent), (feed, world) => ValueSource.Of(events(FSharpWrappers.As<TFeed>(feed), world))));
    }

    /// <summary>Requests of a type may fail without being served, or a feed of a type may fail. <c>MayFail&lt;Eff&gt;()</c> is every request.</summary>
    /// <param name="exceptions">What they fail with. The default is an <see cref="IOException"/>.</param>
    public Explorer<TState> MayFail<T>(Gen<Exception>? exceptions = null) => With(MoveKind.Fail, new(typeof(T), null), exceptions);

    /// <summary>The request, deferred work or subscription of a name may fail.</summary>
    public Explorer<TState> MayFail(string name, Gen<Exception>? exceptions = null) => With(MoveKind.Fail, new(null, Named(name)), exceptions);

    /// <summary>Requests of a type may fail and be served all the same, before or after: a connection drops, or a gateway gives up on a slow server.</summary>
    public Explorer<TState> MayLoseAnswer<TRequest>(Gen<Exception>? exceptions = null) => With(MoveKind.Lose, new(typeof(TRequest), null), exceptions);

    /// <summary>A feed of a type may end by itself.</summary>
    public Explorer<TState> MayEnd<TFeed>() => With(MoveKind.End, new(typeof(TFeed), null), null);

    /// <summary>The subscription of a name may end by itself.</summary>
    public Explorer<TState> MayEnd(string name) => With(MoveKind.End, new(null, Named(name)), null);

    private Explorer<TState> Stubbing(string name, ValueSource results) => With(new Answerer(new(null, Named(name)), (_, _) => results, UsesWorld: false));

    private Explorer<TState> With(Answerer answerer) =>
        new(scenario with { Answerers = [.. scenario.Answerers.Where(old => old.Selector != answerer.Selector), answerer] });

    private Explorer<TState> With(Emitter emitter) =>
        new(scenario with { Emitters = [.. scenario.Emitters, emitter], Latest = new(MoveKind.Emit) { Rule = scenario.Emitters.Length } });

    private Explorer<TState> With(MoveKind kind, Selector selector, Gen<Exception>? exceptions) => new(scenario with
    {
        Disruptions =
        [
            .. scenario.Disruptions,
            new(kind, selector, exceptions is not null ? ValueSource.Of(exceptions)
                : ValueSource.Only(new IOException(kind is MoveKind.Lose ? "The answer was lost." : "The service could not be reached."))),
        ],
    });
}
