using System.Diagnostics;
using System.Threading.Channels;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using OpenTelemetry;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Telemetry;

[Collection(WholeProcess.Name)]
public sealed class ParentingTests : IDisposable
{
    private readonly SpanBook spans = new();

    public void Dispose() => spans.Dispose();

    [Fact]
    public async Task A_trace_runs_from_an_http_request_through_an_action_and_a_runners_own_call_to_the_next_action()
    {
        var builder = TestHost.Web();
        builder.Services.AddFerp(Shop.App).AddRunner<GetLabel, string>(async (_, run, cancel) =>
        {
            using var http = TestHost.ClientOf(run.GetRequiredService<Lazy<WebApplication>>().Value);
            return await http.GetStringAsync("/label", cancel);
        });
        WebApplication? self = null;
        builder.Services.AddSingleton(new Lazy<WebApplication>(() => self!));
        builder.Services.AddOpenTelemetry().WithTracing(tracing =>
            spans.Collect(tracing.AddAspNetCoreInstrumentation().AddHttpClientInstrumentation().AddFerpInstrumentation()));
        await using var web = self = builder.Build();
        web.MapGet("/label", () => "tea");
        web.MapPost("/refresh", (Store<Shop> store) => { store.Dispatch(shop => (shop, Shop.Ask(new GetLabel("tea"))), "Refresh"); });
        await web.StartAsync();
        using var client = TestHost.ClientOf(web);

        (await client.PostAsync("/refresh", null)).EnsureSuccessStatusCode();

        Assert.Equal("POST > POST /refresh > action Refresh > request GetLabel > action Note", spans.PathTo("action Note"));
        Assert.Equal("POST > POST /refresh > action Refresh > request GetLabel > GET > GET /label", spans.PathTo("GET /label"));
    }

    [Fact]
    public async Task Thunks_and_defers_have_spans_siblings_share_a_parent_and_delays_pass_it_on()
    {
        await using var host = await spans.StartAsync(Shop.App);

        await host.Store.SettleAsync(
            shop => (shop, Effects.Batch(
                Effects.Thunk(() => Note("a"), "Think"),
                Effects.Defer(
                    async () =>
                    {
                        await Task.Yield();
                        SpanBook.Caller.StartActivity("inside")?.Dispose();
                        return Note("b");
                    },
                    name: "Fetch"),
                Effects.Delay(TimeSpan.FromMilliseconds(1), Effects.Defer(Note("c"))),
                Note("d"))),
            "Go");

        Assert.Equal(
            [
                "action Go",
                "action Go > action c",
                "action Go > action d",
                "action Go > defer Fetch",
                "action Go > defer Fetch > action b",
                "action Go > defer Fetch > inside",
                "action Go > thunk Think",
                "action Go > thunk Think > action a",
                "action init",
            ],
            spans.All.Select(spans.PathTo).Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task A_queued_action_belongs_to_its_own_caller_and_not_to_the_thread_that_ran_it()
    {
        await using var host = await spans.StartAsync(Shop.App);

        using (var owner = SpanBook.Caller.StartActivity("owner"))
        {
            await host.Store.DispatchAsync(
                shop =>
                {
                    var other = new Thread(() =>
                    {
                        host.Store.Run(Note("anonymous"));
                        using var caller = SpanBook.Caller.StartActivity("other");
                        host.Store.Run(Note("queued"));
                    });
                    other.UnsafeStart();
                    other.Join();
                    return (shop, Effects.None);
                },
                "Hold");
            Assert.Same(owner, Activity.Current);
        }

        Assert.Equal("owner > action Hold", spans.PathTo("action Hold"));
        Assert.Equal("other > action queued", spans.PathTo("action queued"));
        Assert.Equal("action anonymous", spans.PathTo("action anonymous"));
    }

    [Fact]
    public async Task Many_concurrent_callers_each_keep_their_own_trace_and_baggage()
    {
        await using var host = await spans.StartAsync(Shop.App, ferp => ferp.AddRunner<GetLabel, string>(async (request, _) =>
        {
            await Task.Yield();
            return $"{request.Sku}={Activity.Current?.GetBaggageItem("caller")}";
        }));

        await Task.WhenAll(Enumerable.Range(0, 200).Select(id => Task.Run(async () =>
        {
            using var caller = SpanBook.Caller.StartActivity($"caller {id}")!.AddBaggage("caller", $"{id}");
            await host.Store.SettleAsync(shop => (shop, new GetLabel($"{id}").Map(Note)), "Go");
        })));

        Assert.All(Enumerable.Range(0, 200), id =>
            Assert.Equal($"caller {id} > action Go > request GetLabel > action {id}={id}", spans.PathTo($"action {id}={id}")));
    }

    [Fact]
    public async Task Each_event_of_a_subscription_starts_a_trace_linked_to_the_step_that_turned_it_on_and_to_its_sender()
    {
        (IDispatcher<Shop> Dispatcher, Activity? Ambient)? started = null;
        var channel = Channel.CreateUnbounded<string>();
        var source = Subscriptions.Of<Shop>(dispatcher =>
        {
            started = (dispatcher, Activity.Current);
            return new CancellationTokenSource();
        });
        await using var host = await spans.StartAsync(Shop.App with
        {
            Subscribe = shop => shop.Notes.IsEmpty ? [] : [source, Subscriptions.From(channel.Reader, Note)],
        });
        using (SpanBook.Caller.StartActivity("request"))
        {
            await host.Store.RunAsync(Note("on"));
        }

        using (SpanBook.Caller.StartActivity("message"))
        {
            await started!.Value.Dispatcher.RunAsync(Note("sent"));
        }

        channel.Writer.TryWrite("one");
        channel.Writer.TryWrite("two");

        Assert.Null(started.Value.Ambient);
        Assert.All(["action sent", "action one", "action two"], name => Assert.Equal(name, spans.PathTo(name)));
        Assert.NotEqual(spans["action one"].TraceId, spans["action two"].TraceId);
        Assert.Equal([spans["action on"].SpanId], spans["action two"].Links.Select(link => link.Context.SpanId));
        Assert.Equal([spans["action on"].SpanId, spans["message"].SpanId], spans["action sent"].Links.Select(link => link.Context.SpanId));
    }

    [Fact]
    public async Task Work_in_a_trace_that_is_not_sampled_stays_in_that_trace_and_exports_nothing()
    {
        var ticks = Channel.CreateUnbounded<string>();
        var seen = new List<Activity?>();
        await using var host = await spans.StartAsync(
            Shop.App with
            {
                Subscribe = _ => [Subscriptions.From(ticks.Reader, tick => Effects.Act<Shop>(shop => (shop, Shop.Ask(new GetLabel(tick))), "Unwanted"))],
                Observe = _ => seen.Add(Activity.Current),
            },
            ferp => ferp.AddRunner<GetLabel, string>((request, _) =>
            {
                SpanBook.Caller.StartActivity("inside")?.Dispose();
                return new(request.Sku);
            }),
            sampler: new ParentBasedSampler(new Dropping("action Unwanted")));

        ticks.Writer.TryWrite("tick");
        await host.Store.WaitForAsync(shop => shop.Notes.Count == 1);
        await host.Store.IdleAsync();

        Assert.Equal("action init", Assert.Single(spans.All).DisplayName);
        Assert.Equal(seen[1]!.TraceId, seen[2]!.TraceId);
    }

    [Fact]
    public async Task What_follows_a_span_that_a_sampler_drops_hangs_on_that_spans_parent()
    {
        await using var host = await spans.StartAsync(
            Shop.App,
            ferp => ferp.AddRunner<GetPrice, int>((_, _) =>
            {
                SpanBook.Caller.StartActivity("inside")?.Dispose();
                return new(1);
            }),
            sampler: new Dropping("request GetPrice"));

        await host.Store.SettleAsync(shop => (shop, Shop.Ask(new GetPrice("tea"))), "Go");

        Assert.Equal(["action Go", "action Go > action Note", "action Go > inside", "action init"], spans.All.Select(spans.PathTo).Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task A_job_goes_on_in_the_trace_of_the_request_that_caused_it()
    {
        await using var host = await spans.StartAsync(Shop.App with
        {
            Subscribe = shop => [shop.Notes.Count == 1 ? Subscriptions.Job("price", new GetPrice("tea").Map(_ => Note("priced"))) : null],
        });

        using (SpanBook.Caller.StartActivity("POST"))
        {
            await host.Store.RunAsync(Note("on"));
        }

        Assert.Equal("POST > action on > request GetPrice > action priced", spans.PathTo("action priced"));
    }

    [Fact]
    public async Task What_is_logged_of_a_job_is_in_its_trace()
    {
        var logged = new List<ActivityTraceId?>();
        var faulted = TestHost.Signal();
        await using var host = await spans.StartAsync(
            Shop.App with { Subscribe = _ => [Subscriptions.Job("price", new GetPrice("tea")).Retry(Schedule.recurs(1))] },
            ferp => ferp.AddRunner<GetPrice, int>((_, _) => throw new IOException()).Configure(options =>
            {
                options.OnWarning = _ => logged.Add(Activity.Current?.TraceId);
                options.OnFault = _ =>
                {
                    logged.Add(Activity.Current?.TraceId);
                    faulted.SetResult();
                };
            }));

        await faulted.Task.WaitAsync(TestHost.Patience);

        Assert.Equal([spans["action init"].TraceId, spans["action init"].TraceId], logged);
    }

    [Fact]
    public async Task A_job_that_is_retried_without_end_is_cut_into_traces()
    {
        var tries = 0;
        await using var host = await spans.StartAsync(
            Shop.App with { Subscribe = _ => [Subscriptions.Job("price", new GetPrice("tea").Map(_ => Note("priced"))).Retry(Schedule.Forever)] },
            ferp => ferp.AddRunner<GetPrice, int>((_, _) => ++tries < 20 ? throw new IOException() : new(1)),
            options => options.MaxTraceDepth = 5);

        Assert.Equal("request GetPrice > action priced", spans.PathTo("action priced"));
        Assert.Equal(3, spans.All.Count(span => span.ParentSpanId == spans["action init"].SpanId));
    }

    [Fact]
    public async Task A_store_with_no_host_is_traced_only_while_someone_listens()
    {
        await using var store = Shop.App.Start(new StoreOptions().UseTelemetry().UseTelemetry());
        store.Run(Note("before"));
        using (spans.Collect(Sdk.CreateTracerProviderBuilder().AddFerpInstrumentation()).Build())
        {
            store.Run(Note("during"));
        }

        store.Run(Note("after"));

        Assert.Equal("action during", Assert.Single(spans.All).DisplayName);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_first_step_is_traced_whichever_is_registered_first(bool telemetryFirst)
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            Action telemetry = () => services.AddOpenTelemetry().WithTracing(tracing => spans.Collect(tracing.AddFerpInstrumentation()));
            Action app = () => services.AddFerp(Shop.App);
            (telemetryFirst ? telemetry + app : app + telemetry)();
        });

        Assert.Equal("action init", Assert.Single(spans.All).DisplayName);
    }

    private static Eff Note(string name) => Effects.Act(Shop.Note(name), name);

    private sealed class Dropping(string name) : Sampler
    {
        public override SamplingResult ShouldSample(in SamplingParameters samplingParameters) => new(samplingParameters.Name != name);
    }
}
