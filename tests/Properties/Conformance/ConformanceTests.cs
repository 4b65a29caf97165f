using System.Text.Json.Nodes;

namespace Ferp.Tests.Properties.Conformance;

public class ConformanceTests
{
    private static readonly string[] Cases = File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Conformance", "cases.jsonl"));

    public static TheoryData<int> Lines => [.. Enumerable.Range(1, Cases.Length)];

    [Theory]
    [MemberData(nameof(Lines))]
    public void A_store_gives_the_trace_that_Ferp_for_JavaScript_gave(int line)
    {
        var recorded = JsonNode.Parse(Cases[line - 1])!;
        var replay = new Replay(recorded);

        foreach (var step in recorded["steps"]!.AsArray())
        {
            Assert.Equal(step!["trace"]!.AsArray().GetValues<string>(), replay.Take(step));
        }
    }

    private sealed class Replay(JsonNode app)
    {
        private readonly List<string> trace = [];
        private readonly List<string> changes = [];
        private readonly List<Action> pending = [];
        private readonly List<(string Label, IDispatcher<int> Dispatcher)> running = [];
        private Store<int>? store;

        public List<string> Take(JsonNode step)
        {
            trace.Clear();
            if ((string?)step["dispatch"] is { } name)
            {
                var dispatcher = (string?)step["from"] is { } label ? running.Find(run => run.Label == label).Dispatcher : store!;
                dispatcher.Dispatch(Action(name), name);
            }
            else if ((int?)step["complete"] is { } index)
            {
                var complete = pending[index];
                pending.RemoveAt(index);
                complete();
            }
            else
            {
                store = new App<int>((int)app["state"]!, Effect(app["init"]!)) { Subscribe = Subscribe, Observe = Observe }
                    .Start(new() { OnFault = fault => trace.Add($"{fault}") });
            }

            return trace;
        }

        private Func<int, (int, Eff)> Action(string name) =>
            state => (((state * 31) + (int)app["actions"]![name]!["add"]!) % 1009, Effect(app["actions"]![name]!["effect"]!));

        private Eff Effect(JsonNode node) => node.AsObject().First(field => field.Key != "then") switch
        {
            ("none", _) => Effects.None,
            ("act", var name) => Effects.Act(Action((string)name!), (string)name!),
            ("batch", var members) => Effects.Batch(members!.AsArray().Select(member => Effect(member!))),
            ("later", var ready) => Effects.Defer(Effect(ready!)),
            ("thunk", var name) => Effects.Thunk(() =>
            {
                trace.Add($"thunk {name}");
                return Effect(node["then"]!);
            }),
            ("defer", var name) => Effects.Defer((resolve, _) =>
            {
                trace.Add($"defer {name}");
                pending.Add(() => resolve(Effect(node["then"]!)));
            }),
            var unknown => throw new FormatException($"Unknown effect {unknown.Key}."),
        };

        private IEnumerable<Sub?> Subscribe(int state) => app["subscriptions"]!.AsArray().Select(sub =>
            state % (int)sub!["unless"]! == 0 ? null
            : (string?)sub["source"] == "x" ? Subscriptions.Of<int, int>(X, state % (int)sub["modulo"]!)
            : Subscriptions.Of<int, int>(Y, state % (int)sub["modulo"]!));

        private IDisposable X(IDispatcher<int> dispatcher, int argument) => Start($"x{argument}", dispatcher);

        private IDisposable Y(IDispatcher<int> dispatcher, int argument) => Start($"y{argument}", dispatcher);

        private IDisposable Start(string label, IDispatcher<int> dispatcher)
        {
            changes.Add($"+{label}");
            running.Add((label, dispatcher));
            return Subscriptions.Cleanup(() =>
            {
                changes.Add($"-{label}");
                running.Remove((label, dispatcher));
            });
        }

        private void Observe(Step<int> step)
        {
            var sorted = changes.OrderBy(change => change[0] == '+').ThenBy(change => change, StringComparer.Ordinal);
            trace.Add(string.Join(' ', [step.Name, $"{step.State}", .. sorted]));
            changes.Clear();
        }
    }
}
