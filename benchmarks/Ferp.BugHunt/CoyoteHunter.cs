using System.Collections.Immutable;
using System.Diagnostics;
using Microsoft.Coyote;
using Microsoft.Coyote.Actors;
using Microsoft.Coyote.SystematicTesting;

namespace Ferp.BugHunt;

/// <summary>Hosts a protocol as Coyote's actors: one for each node, and one for each packet, since an actor's inbox keeps its order and this network does not.</summary>
internal static class CoyoteHunter
{
    public static Hunt Find(Protocol protocol, int seed, int limit, Func<Configuration, Configuration> strategy)
    {
        var (began, foundAfter, schedules) = (Stopwatch.GetTimestamp(), (TimeSpan?)null, 0);

        // A busy machine must not look like a deadlock. Its seed goes up by one for each schedule, so those of two searches are far apart.
        var configuration = strategy(Configuration.Create().WithTelemetryEnabled(false).WithDeadlockTimeout(60_000)
            .WithTestingIterations((uint)limit).WithRandomGeneratorSeed((uint)seed * 1_000_000));
        using var engine = TestingEngine.Create(configuration, (IActorRuntime runtime) =>
        {
            schedules++;
            var network = new Network(protocol, () => foundAfter ??= Stopwatch.GetElapsedTime(began));
            network.Actors.AddRange(protocol.Nodes.Select(_ => runtime.CreateActor(typeof(Node))));
            foreach (var (node, body) in protocol.Start)
            {
                runtime.CreateActor(typeof(Courier), new Carried(network, new(node, node, body)));
            }
        });
        engine.Run();
        return (engine.TestReport.NumOfFoundBugs > 0) == foundAfter.HasValue
            ? new(foundAfter is not null, schedules, foundAfter ?? Stopwatch.GetElapsedTime(began))
            : throw new InvalidOperationException($"Coyote stopped for another reason than the rule: {string.Join('\n', engine.TestReport.BugReports)}");
    }

    /// <summary>The nodes' states are kept together for the rule's sake, as a monitor would keep them. Coyote runs one actor at a time.</summary>
    private sealed record Network(Protocol Protocol, Action OnFound)
    {
        public List<ActorId> Actors { get; } = [];

        public ImmutableArray<object> Nodes { get; set; } = Protocol.Nodes;
    }

    private sealed class Carried(Network network, Packet packet) : Event
    {
        public Network Network => network;

        public Packet Packet => packet;
    }

    private sealed class Courier : Actor
    {
        protected override Task OnInitializeAsync(Event initialEvent)
        {
            var carried = (Carried)initialEvent;
            SendEvent(carried.Network.Actors[carried.Packet.To], carried);
            return Task.CompletedTask;
        }
    }

    [OnEventDoAction(typeof(Carried), nameof(Receive))]
    private sealed class Node : Actor
    {
        private void Receive(Event arrived)
        {
            var (network, (from, to, body)) = (((Carried)arrived).Network, ((Carried)arrived).Packet);
            var wire = new Wire(to);
            network.Nodes = network.Nodes.SetItem(to, network.Protocol.Receive(network.Nodes[to], from, body, wire));
            if (!network.Protocol.IsSafe(network.Nodes))
            {
                network.OnFound();
                Assert(false, "The rule is broken.");
            }

            wire.Sent.ForEach(packet => CreateActor(typeof(Courier), new Carried(network, packet)));
        }
    }
}
