using System.Diagnostics;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using LanguageExt.Common;
using OpenTelemetry;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Telemetry;

[Collection(WholeProcess.Name)]
public sealed class TimeoutTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private static readonly Fx<int> Slow = new GetPrice("tea");

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_try_its_timeout_its_retry_and_what_follows_are_one_trace(bool inJob)
    {
        var effect = Handled(Slow.Timeout(Second).Retry(Schedule.spaced(1000) | Schedule.recurs(1)));
        var root = inJob ? "action init > " : "";

        Assert.Equal(
            [$"{root}request GetPrice: timeout", $"{root}request GetPrice > request GetPrice: timeout", $"{root}request GetPrice > request GetPrice > action Note: "],
            await SpansOfAsync(effect, inJob));
    }

    [Fact]
    public async Task An_unhandled_timeout_is_recorded_once_on_each_piece_of_work_that_it_cut_short() =>
        Assert.Equal(["request GetPrice: timeout", "request GetPrice: timeout"], await SpansOfAsync(Effects.Batch(Slow, Slow).Timeout(Second)));

    [Fact]
    public async Task A_timeout_between_two_tries_is_laid_on_the_wait() =>
        Assert.Equal(
            ["request GetLabel: 402", "request GetLabel > delay Retry: timeout", "request GetLabel > delay Retry > action Note: "],
            await SpansOfAsync(Handled(new GetLabel("tea").Retry(Schedule.spaced(60_000)).Timeout(Second))));

    [Fact]
    public async Task The_loser_of_a_race_inside_a_timeout_has_not_timed_out() =>
        Assert.Equal(["request GetPrice: "], await SpansOfAsync(Effects.Race(Slow, Effects.Pure(1)).Timeout(Second).Map(_ => Effects.None)));

    private static Fx<Eff> Handled<T>(Fx<T> effect) => effect.Match(_ => Effects.None, _ => Effects.Act(Shop.Note("gave up")));

    private static async Task<string[]> SpansOfAsync(Eff effect, bool inJob = false)
    {
        using var spans = new SpanBook();
        using var tracing = spans.Collect(Sdk.CreateTracerProviderBuilder().AddFerpInstrumentation()).Build();
        var time = new FakeTimeProvider();
        var runners = EffectRunners.Default
            .With<GetPrice, int>((_, _) => new(new TaskCompletionSource<int>().Task))
            .With<GetLabel, string>((_, _) => throw Error.New(402, "declined").ToException());
        await using var store = (Shop.App with { Subscribe = _ => [inJob ? Subscriptions.Job("work", effect) : null] })
            .Start(new StoreOptions { Runners = runners, TimeProvider = time, OnFault = _ => { } }.UseTelemetry());

        store.Run(inJob ? Effects.None : effect);
        for (var i = 0; i < 3; i++)
        {
            await store.RunAsync(Effects.None);
            time.Advance(Second);
        }

        await store.IdleAsync();
        Assert.All(spans.All, span => Assert.Equal(span.GetTagItem("error.type") is not null, span.Status is ActivityStatusCode.Error));
        return [.. spans.All.Where(span => span.DisplayName != "action init").Select(span => $"{spans.PathTo(span)}: {span.GetTagItem("error.type")}")];
    }
}
