using System.Collections.Concurrent;
using Ferp.Functional.DI;
using LanguageExt.Common;

namespace Ferp.Tests.Durability;

public abstract record Errand;

/// <summary>Lists a deadline of so many days, or for null takes it off the list.</summary>
public sealed record Plan(int Name, int? Days) : Errand;

public sealed record Rang(int Name) : Errand;

public sealed record Post(int Number) : Errand;

public sealed record Delivered(int Number) : Errand;

public sealed record Bounced(int Number, string Why) : Errand;

public sealed record Letter(int Number) : Request<int>, IReportsBack<int>
{
    public object? Answered(int result) => new Delivered(result);

    public object? Failed(Error failure) => Number < 0 ? new Bounced(Number, failure.Message) : null;
}

/// <summary>An app with deadlines and an outbox, whose state says what has come of them.</summary>
public sealed record Office(Map<int, int> Plans = default, Seq<int> Rung = default, Seq<int> Posted = default, Seq<int> Done = default, string Problem = "")
{
    public const int Poison = -13;

    public static readonly App<Office, Errand> App = new(new Office(), Update)
    {
        Subscribe = s => s.Plans.Pairs.Select(plan => Subscriptions.Deadline($"plan {plan.Key}", TimeSpan.FromDays(plan.Value), Effects.Send(new Rang(plan.Key)))),
    };

    private static (Office, Eff) Update(Errand errand, Office s) => errand switch
    {
        Plan plan => (s with { Plans = plan.Days is { } days ? s.Plans.AddOrUpdate(plan.Name, days) : s.Plans.Remove(plan.Name) }, Effects.None),
        Rang { Name: not Poison } rang => (s with { Rung = s.Rung.Add(rang.Name) }, Effects.None),
        Post post => (s with { Posted = s.Posted.Add(post.Number) }, Effects.Outbox(new Letter(post.Number))),
        Delivered { Number: not Poison } delivered => (s with { Done = s.Done.Add(delivered.Number) }, Effects.None),
        Bounced { Number: not Poison } bounced => (s with { Problem = bounced.Why }, Effects.None),
        _ => throw new FormatException("Poison."),
    };
}

/// <summary>The runner of letters, which waits for the test. Answer on the thread pool, where what follows is queued before the call returns.</summary>
public sealed class Courier
{
    public ConcurrentQueue<(int Number, OutboxDelivery Delivery, TaskCompletionSource<int> Answer)> Tries { get; } = [];

    public Action<int>? OnTry { get; init; }

    public ValueTask<int> RunAsync(Letter letter, CancellationToken cancel)
    {
        TaskCompletionSource<int> answer = new();
        OnTry?.Invoke(letter.Number);
        Tries.Enqueue((letter.Number, OutboxDelivery.Current!, answer));
        cancel.Register(() => answer.TrySetCanceled(cancel));
        return new(answer.Task);
    }

    public FerpBuilder<Office> Serve(FerpBuilder<Office> builder) => builder.AddRunner<Letter, int>(RunAsync);
}

public static class Offices
{
    /// <summary>Starts a host whose clock goes on from that of an earlier one.</summary>
    public static async Task<Hosted<TState>> StartAsync<TState>(App<TState> app, DateTimeOffset? now, Action<FerpBuilder<TState>> configure)
    {
        var host = new Hosted<TState>(app, configure);
        host.Time.SetUtcNow(now ?? host.Time.GetUtcNow());
        await host.Host.StartAsync().WaitAsync(Hosted.Patience);
        await host.RestAsync();
        return host;
    }

    /// <summary>Waits for the turns that are queued, and for the few that those queue.</summary>
    public static async Task<TState> RestAsync<TState>(this Hosted<TState> host)
    {
        for (var i = 0; i < 4; i++)
        {
            await host.Store.RunAsync(Effects.None).AsTask().WaitAsync(Hosted.Patience);
        }

        return host.Store.State;
    }

    public static Task<TState> AfterAsync<TState>(this Hosted<TState> host, TimeSpan time)
    {
        host.Time.Advance(time);
        return host.RestAsync();
    }

    public static Task<Office> SendAsync(this Hosted<Office> host, Errand errand) => host.Store.RunAsync(Effects.Send(errand)).AsTask();
}
