using System.Diagnostics;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;

namespace Ferp.Tests.Integration.Telemetry;

[Collection(WholeProcess.Name)]
public sealed class SpanContentTests : IDisposable
{
    private readonly SpanBook spans = new();

    public void Dispose() => spans.Dispose();

    [Fact]
    public async Task Spans_carry_names_and_no_state_or_request()
    {
        await using var host = await spans.StartAsync(Shop.App);

        await host.AskAsync(new GetLabel("secret"));

        Assert.Equal("ferp.effect.kind=request ferp.effect.name=GetLabel ferp.store.name=Shop ferp.trace.depth=1", Tags(spans["request GetLabel"]));
        Assert.Equal("ferp.action.name=Note ferp.store.name=Shop ferp.trace.depth=2", Tags(spans["action Note"]));
    }

    [Fact]
    public async Task Callbacks_add_what_the_user_chooses()
    {
        await using var host = await spans.StartAsync(Shop.App, telemetry: options =>
        {
            options.EnrichWithRequest = (span, request) => span.SetTag("sku", ((GetLabel)request).Sku);
            options.EnrichWithState = (span, state) => span.SetTag("notes", ((Shop)state!).Notes.Count);
        });

        await host.AskAsync(new GetLabel("tea"));

        Assert.Equal("tea", spans["request GetLabel"].GetTagItem("sku"));
        Assert.Equal(1, spans["action Note"].GetTagItem("notes"));
    }

    [Fact]
    public async Task Callbacks_that_throw_are_faults_and_lose_neither_work_nor_spans()
    {
        await using var host = await spans.StartAsync(Shop.App, telemetry: options =>
        {
            options.EnrichWithRequest = (_, _) => throw new FormatException();
            options.EnrichWithState = (_, _) => throw new FormatException();
        });

        Assert.Equal("TEA", await host.AskAsync(new GetLabel("tea")));
        Assert.Equal("request GetLabel > action Note", spans.PathTo("action Note"));
        Assert.Equal(3, host.Logs.Count(line => line.Exception is FormatException));
    }

    [Fact]
    public async Task An_apps_own_telemetry_options_stand_in_for_the_hosts()
    {
        await using var host = await spans.StartAsync(Shop.App, ferp =>
            ferp.Configure(options => options.UseTelemetry(own => own.EnrichWithState = (span, _) => span.SetTag("own", true))));

        Assert.Equal(true, spans["action init"].GetTagItem("own"));
    }

    [Fact]
    public async Task A_failure_is_recorded_once_on_the_span_that_failed_whether_or_not_it_is_handled()
    {
        await using var host = await spans.StartAsync(Shop.App, ferp => ferp
            .AddRunner<GetPrice, int>((_, _) => throw new TimeoutException("broken"))
            .AddRunner<GetLabel, string>((_, _) => throw new TimeoutException("broken")));

        await Assert.ThrowsAsync<TimeoutException>(async () => await host.Store.SettleAsync(Effects.Batch(
            Effects.Act<Shop>(_ => throw new TimeoutException("broken"), "Bad"),
            Effects.Thunk(() => throw new TimeoutException("broken"), "Bad"),
            new GetPrice("unhandled"),
            new GetLabel("handled").Match(_ => Effects.None, _ => Effects.Act(Shop.Note("recovered"))))));

        Assert.All(["action Bad", "thunk Bad", "request GetPrice", "request GetLabel"], name => AssertFailed(spans[name]));
        Assert.Equal(4, spans.All.Count(span => span.Status is ActivityStatusCode.Error));
        Assert.Equal("request GetLabel > action Note", spans.PathTo("action Note"));
    }

    [Fact]
    public async Task A_fault_outside_any_action_or_effect_gets_a_span_of_its_own()
    {
        var failing = Subscriptions.Of<Shop>(IDisposable (_) => throw new TimeoutException("broken")).Named("Socket");
        await using var host = await spans.StartAsync(Shop.App with
        {
            Subscribe = _ => [failing],
            Observe = _ => throw new TimeoutException("broken"),
        });

        AssertFailed(spans["fault Observe"]);
        AssertFailed(spans["fault Socket"]);
        Assert.Equal("action init > fault Observe", spans.PathTo("fault Observe"));
        Assert.Equal(spans["action init"].SpanId, Assert.Single(spans["fault Socket"].Links).Context.SpanId);
    }

    [Fact]
    public async Task A_cancelled_effect_ends_its_span_and_is_not_an_error()
    {
        await using var host = await spans.StartAsync(Shop.App);

        host.Store.Run(Effects.Defer(new TaskCompletionSource<Eff>().Task, name: "Slow").Cancellable("slow"));
        host.Store.Run(Effects.Cancel("slow"));

        Assert.Equal((ActivityStatusCode.Unset, true), (spans["defer Slow"].Status, spans["defer Slow"].GetTagItem("ferp.effect.cancelled")));
    }

    [Fact]
    public void A_depth_below_one_is_refused() =>
        Assert.Equal("MaxTraceDepth", Assert.Throws<ArgumentOutOfRangeException>(() => new FerpTelemetryOptions { MaxTraceDepth = 0 }).ParamName);

    private static string Tags(Activity span) => string.Join(' ', span.TagObjects.Select(tag => $"{tag.Key}={tag.Value}").Order(StringComparer.Ordinal));

    private static void AssertFailed(Activity span)
    {
        Assert.Equal((ActivityStatusCode.Error, "broken", "System.TimeoutException"), (span.Status, span.StatusDescription, span.GetTagItem("error.type")));
        Assert.Contains(new("exception.message", "broken"), Assert.Single(span.Events, happened => happened.Name == "exception").Tags);
    }
}
