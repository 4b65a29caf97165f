using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.Exploring.Searching;

/// <summary>Compares the explorer with a plain store that is driven, by brute force, through tasks and a fake clock.</summary>
public class RealismTests
{
    // The state is the trace.
    private static readonly App<string> App = new("", Effects.None);

    [Fact]
    public async Task The_explorer_reaches_exactly_the_traces_that_a_real_store_does()
    {
        System.Collections.Generic.HashSet<string> explored = [];
        var report = Explorer(trace => explored.Add(trace) || true).CheckAll(steps: 12);

        var real = await RealTracesAsync();

        Assert.True(report.Exhausted);
        Assert.EndsWith("and there is no longer one.", report.ToString().Split('\n')[0]);
        Assert.True(real.Count > 50, $"Only {real.Count} traces.");
        Assert.Equal(real.Order(), explored.Order());
    }

    [Fact]
    public async Task Random_schedules_stay_within_them()
    {
        var real = await RealTracesAsync();

        Explorer(real.Contains).Check(schedules: 2_000, seed: 1);
    }

    [Fact]
    public void A_timer_never_fires_before_one_that_is_due_sooner() =>
        new App<string>("", Effects.Batch(Effects.Delay(TimeSpan.FromSeconds(2), Note("b")), Effects.Delay(TimeSpan.FromSeconds(1), Note("a")))).Explore()
            .Always("in order", trace => trace is "" or "a" or "ab")
            .Check(schedules: 200, seed: 1);

    [Fact]
    public void A_short_timer_that_starts_late_may_fire_after_a_long_one()
    {
        var failure = new App<string>("", Effects.Delay(TimeSpan.FromHours(1), Note("L"))).Explore()
            .Run(Effects.Batch(Note("+"), Effects.Delay(TimeSpan.FromSeconds(1), Note("S"))), times: 1)
            .Always("the short one is first", trace => trace != "+L")
            .Search(seed: 1).Failure!;

        Assert.StartsWith("Time passes", failure.Steps[0]);
        Assert.Equal(3, failure.Steps.Count);
    }

    [Fact]
    public void A_caller_may_get_in_ahead_of_a_queued_turn_but_queued_turns_keep_their_order()
    {
        var explorer = App.Explore().Run(Effects.Batch(Note("1"), Effects.Defer(Note("a")), Effects.Defer(Note("b"))), times: 1).Run(Note("2"), times: 1);

        Assert.Contains("gets in ahead of it", explorer.Always("not overtaken", trace => trace != "12").Search(seed: 1).Failure!.ToString());
        Assert.True(explorer.Always("in order", trace => trace.Replace("2", "") is "" or "1" or "1a" or "1ab").CheckAll(steps: 4).Exhausted);
    }

    private static Eff Note(string text) => Effects.Act<string>(trace => (trace + text, Effects.None));

    private static Eff Start(string name) => Effects.Batch(
        Note(name.ToUpperInvariant()),
        new Ask(name).Timeout(TimeSpan.FromSeconds(name is "a" ? 1 : 0.75)).Match(_ => Note($"{name}+"), error => Note(error.IsExceptional ? $"{name}-" : $"{name}?")).Cancellable(name));

    private static Eff[] Inputs => [Start("a"), Start("b"), Effects.Batch(Note("X"), Effects.Cancel("a"))];

    private static Explorer<string> Explorer(Func<string, bool> holds) =>
        Inputs.Aggregate(App.Explore(), (explorer, input) => explorer.Run(input, times: 1)).MayFail<Ask>().Always("a real store can do it", holds);

    private static async Task<System.Collections.Generic.HashSet<string>> RealTracesAsync()
    {
        System.Collections.Generic.HashSet<string> traces = [""];
        Stack<string[]> pending = new([[]]);
        while (pending.TryPop(out var moves))
        {
            var (clock, asked) = (new FakeTimeProvider(), new Dictionary<string, TaskCompletionSource<Unit>>());
            var runners = EffectRunners.Default.With<Ask, Unit>((ask, cancel) => new((asked[ask.Name] = new()).Task.WaitAsync(cancel)));
            await using var store = (App with { Observe = step => traces.Add(step.State) }).Start(new() { TimeProvider = clock, Runners = runners, ShutdownGrace = TimeSpan.Zero });
            foreach (var move in moves)
            {
                Action play = move[1] switch
                {
                    '+' => () => asked[move[..1]].SetResult(unit),
                    '-' => () => asked[move[..1]].SetException(new IOException()),
                    't' => () => clock.Advance(TimeSpan.FromMilliseconds(500)),
                    'n' => () => AdvanceToNextTimeout(clock, store),
                    _ => () => store.Run(Inputs[move[0] - '0']),
                };
                play();
            }

            string[] next =
            [
                .. Enumerable.Range(0, Inputs.Length).Select(input => $"{input}!").Except(moves),
                .. asked.Where(ask => !ask.Value.Task.IsCompleted).SelectMany(ask => new[] { $"{ask.Key}+", $"{ask.Key}-" }),
                .. Enumerable.Repeat("tt", asked.Count > 0 && !moves.Contains("tt") ? 1 : 0),
                .. Enumerable.Repeat("nn", asked.Count > moves.Count(move => move == "nn") ? 1 : 0),
            ];
            foreach (var move in next)
            {
                pending.Push([.. moves, move]);
            }
        }

        return traces;
    }

    private static void AdvanceToNextTimeout(FakeTimeProvider clock, Store<string> store)
    {
        var before = store.State;
        for (var quarter = 0; quarter < 4 && store.State == before; quarter++)
        {
            clock.Advance(TimeSpan.FromMilliseconds(250));
        }
    }

    private sealed record Ask(string Name) : Request<Unit>;
}
