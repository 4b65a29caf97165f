using System.Collections.Immutable;

namespace Ferp.Tests.Exploring.Protocols;

/// <summary>A message on a network that may delay it for any time. A timeout, or a client's call, is one that a node is sent by itself.</summary>
internal sealed record Packet(int From, int To, object Body);

internal sealed record Carry(Packet Packet) : Request<Unit>;

/// <summary>A node's view of the network, while it takes one message.</summary>
internal sealed class Wire(int self)
{
    public int Self => self;

    public List<Packet> Sent { get; } = [];

    /// <summary>Sends a message, and gives the state that the node goes on with.</summary>
    public object Send(object next, object body, params int[] to)
    {
        Sent.AddRange(to.Select(node => new Packet(self, node, body)));
        return next;
    }
}

/// <summary>A model of a distributed protocol with one well-known bug, which its constructor can mend. Nodes are pure functions, so any tester can host them.</summary>
internal abstract class Protocol
{
    public static IEnumerable<string> Names =>
        typeof(Protocol).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Protocol)) && !type.IsAbstract).Select(type => type.Name).Order(StringComparer.Ordinal);

    /// <summary>The fewest deliveries that are known to show the bug.</summary>
    public abstract int Shortest { get; }

    public abstract ImmutableArray<object> Nodes { get; }

    /// <summary>The timeouts and calls that are pending at the start.</summary>
    public abstract IEnumerable<(int Node, object Body)> Start { get; }

    public static Protocol Named(string name, bool mended) =>
        (Protocol)Activator.CreateInstance(Type.GetType($"{typeof(Protocol).Namespace}.{name}", throwOnError: true)!, args: mended)!;

    public abstract object Receive(object node, int from, object body, Wire wire);

    public abstract bool IsSafe(ImmutableArray<object> nodes);

    /// <summary>The whole system as one app, in which a packet is a request whose answer is its arrival.</summary>
    public App<ImmutableArray<object>, Packet> App() => new(Nodes, Post(Start.Select(first => new Packet(first.Node, first.Node, first.Body))), (packet, nodes) =>
    {
        var wire = new Wire(packet.To);
        return (nodes.SetItem(packet.To, Receive(nodes[packet.To], packet.From, packet.Body, wire)), Post(wire.Sent));
    });

    protected static int Count(int bits) => System.Numerics.BitOperations.PopCount((uint)bits);

    private static Eff Post(IEnumerable<Packet> packets) => Effects.Batch([.. packets.Select(packet => new Carry(packet).Map(_ => Effects.Send(packet)))]);
}
