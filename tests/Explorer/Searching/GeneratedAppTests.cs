namespace Ferp.Tests.Exploring.Searching;

/// <summary>
/// Compares <c>CheckAll</c> with the truth, on small generated apps: a plain store, with real runners, that is driven through every order of
/// inputs, answers, seconds and due timers. Its state is only its last few marks, so the explorer must tell situations apart by the work in flight.
/// </summary>
public class GeneratedAppTests
{
    [Fact]
    public void CheckAll_reaches_just_the_outcomes_that_a_real_store_does() => Compare(Enumerable.Range(1, 25), size: 3);

    [Fact]
    [Trait("Category", "Long")]
    public void It_does_so_for_more_and_larger_apps() => Compare(Enumerable.Range(100, 50), size: 4);

    private static void Compare(IEnumerable<int> seeds, int size)
    {
        var outcomes = 0;
        foreach (var generated in seeds.Select(seed => new GeneratedApp(seed, size)))
        {
            SortedSet<string> explored = new(StringComparer.Ordinal);
            var report = generated.Inputs.Aggregate(generated.App.Explore(), (explorer, input) => explorer.Run(input, times: 1))
                .MayFail<Ask>().Always("noted", marks => explored.Add(marks) || true).CheckAll(steps: 40);

            var real = RealOutcomes(generated);

            Assert.True(report is { Exhausted: true, LeftOut: [] }, $"{generated}\n{report}");
            Assert.True(real.SetEquals(explored), $"{generated}\nMissed: {string.Join(' ', real.Except(explored))}\nImagined: {string.Join(' ', explored.Except(real))}");
            outcomes += real.Count;
        }

        Assert.InRange(outcomes, seeds.Count() * 10, int.MaxValue);
    }

    private static SortedSet<string> RealOutcomes(GeneratedApp generated)
    {
        SortedSet<string> outcomes = new(StringComparer.Ordinal);
        Stack<int[]> pending = new([[]]);
        while (pending.TryPop(out var path))
        {
            var (clock, asked, inputs) = (new HandClock(), new List<(TaskCompletionSource<Unit> Answer, CancellationToken Cancel)>(), generated.Inputs.ToList());
            var runners = EffectRunners.Default.With<Ask, Unit>((_, cancel) =>
            {
                asked.Add((new(), cancel));
                return new(asked[^1].Answer.Task);
            });
            var store = (generated.App with { Observe = step => outcomes.Add(step.State) }).Start(new() { TimeProvider = clock, Runners = runners, OnFault = fault => outcomes.Add($"{fault}") });
            foreach (var choice in path)
            {
                Moves()[choice]();
            }

            for (var choice = Moves().Count - 1; choice >= 0; choice--)
            {
                pending.Push([.. path, choice]);
            }

            List<Action> Moves() =>
            [
                .. inputs.Select<Eff, Action>((input, i) => () =>
                {
                    inputs.RemoveAt(i);
                    store.Run(input);
                }),
                .. asked.Where(ask => !ask.Answer.Task.IsCompleted && !ask.Cancel.IsCancellationRequested)
                    .SelectMany(ask => new Action[] { () => ask.Answer.SetResult(unit), () => ask.Answer.SetException(new IOException()) }),
                .. clock.Moves(),
            ];
        }

        return outcomes;
    }

    private sealed record Ask : Request<Unit>;

    /// <summary>Two inputs, a first effect and a subscription, with about <c>size</c> requests and timers among them.</summary>
    private sealed class GeneratedApp
    {
        private const int Remembered = 4;

        private readonly Random random;
        private readonly string name;
        private char mark = 'a';

        public GeneratedApp(int seed, int size)
        {
            (random, name) = (new(seed), $"Seed {seed}, size {size}");
            var shares = Enumerable.Range(0, size).Select(_ => random.Next(4)).ToList();
            Inputs = [Marked(shares.Count(share => share == 0)), Marked(shares.Count(share => share == 1))];
            var (first, trigger, after, late) = (Work(shares.Count(share => share >= 2)), (char)('a' + random.Next(3)), Seconds(), Marked(0));
            var isListening = random.Next(3) == 0;
            App = new("", first) { Subscribe = marks => [isListening && marks.EndsWith(trigger) ? Subscriptions.After(after, late) : null] };
        }

        public App<string> App { get; }

        public Eff[] Inputs { get; }

        public override string ToString() => $"{name}: {App.InitialEffect}; {string.Join("; ", Inputs.AsEnumerable())}";

        private static Eff Note(char mark) => Effects.Act<string>(marks => (string.Concat(marks.Append(mark).TakeLast(Remembered)), Effects.None), $"{mark}");

        private static Fx<Eff> Either(Fx<Unit> work, Eff succeeded, Eff failed) => work.Match(_ => succeeded, _ => failed);

        private TimeSpan Seconds() => TimeSpan.FromSeconds(random.Next(1, 5));

        private Eff Marked(int size) => Effects.Batch(Note(mark++), random.Next(6) == 0 ? Effects.Cancel("key") : Effects.None, Work(size));

        private Eff Work(int size) => size == 0 ? Effects.None : random.Next(size == 1 ? 7 : 11) switch
        {
            0 or 1 or 2 => Effects.Delay(Seconds(), Marked(size - 1)),
            3 => Either(new Ask(), Marked(size - 1), Marked(0)),
            4 => Either(new Ask(), Marked(0), Marked(size - 1)).Latest("key"),
            5 => Marked(size - 1).Debounce("key", Seconds()),
            6 => Effects.Delay(Seconds(), Marked(size - 1)).Cancellable("key"),
            7 => Either(new Ask().Timeout(Seconds()), Marked(0), Marked(size - 2)),
            8 => Either(new Ask().Retry(Schedule.spaced(Seconds()) | Schedule.recurs(1)), Marked(size - 2), Marked(0)),
            _ => Effects.Batch(Work(1), Work(size - 1)),
        };
    }

    /// <summary>A clock that moves a second at a time, once every timer that is due has been fired, in any order.</summary>
    private sealed class HandClock : TimeProvider
    {
        private readonly List<HandTimer> timers = [];
        private TimeSpan now;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => now.Ticks;

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch + now;

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            timers.Add(new(timers, now + dueTime, () => callback(state)));
            return timers[^1];
        }

        public List<Action> Moves() => timers.Count == 0 ? []
            : timers.FindAll(timer => timer.Due <= now) is [_, ..] due ? due.ConvertAll<Action>(timer => timer.Fire)
            : [() => now += TimeSpan.FromSeconds(1)];

        private sealed class HandTimer(List<HandTimer> timers, TimeSpan due, Action act) : ITimer
        {
            public TimeSpan Due => due;

            public void Fire()
            {
                Dispose();
                act();
            }

            public bool Change(TimeSpan dueTime, TimeSpan period) => throw new NotSupportedException();

            public void Dispose() => timers.Remove(this);

            public ValueTask DisposeAsync() => throw new NotSupportedException();
        }
    }
}
