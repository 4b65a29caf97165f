using System.Net;
using System.Net.Sockets;

namespace Ferp.Tests.Cluster;

/// <summary>
/// Hands out free ports on loopback. They are below those that the system hands out, so no connection takes one before its server
/// starts. Nor does another test process, since each claims a block of them by holding the UDP port of its first number.
/// </summary>
public static class Ports
{
    private const int First = 12_000;
    private const int Blocks = 200;
    private const int BlockLength = 100;

    private static readonly List<Socket> Claims = [];
    private static readonly Queue<int> Unused = [];
    private static int block = Environment.ProcessId;

    public static int Next()
    {
        lock (Unused)
        {
            for (var tries = 0; tries < Blocks * BlockLength; tries++)
            {
                if (Unused.TryDequeue(out var port))
                {
                    using var probe = TryBind(port, SocketType.Stream, ProtocolType.Tcp);
                    if (probe is not null)
                    {
                        return port;
                    }
                }
                else if (First + (++block % Blocks * BlockLength) is var start && TryBind(start, SocketType.Dgram, ProtocolType.Udp) is { } claim)
                {
                    Claims.Add(claim);
                    Enumerable.Range(start, BlockLength).ToList().ForEach(Unused.Enqueue);
                }
            }
        }

        throw new InvalidOperationException("No port is free.");
    }

    private static Socket? TryBind(int port, SocketType type, ProtocolType protocol)
    {
        var socket = new Socket(AddressFamily.InterNetwork, type, protocol);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return socket;
        }
        catch (SocketException)
        {
            socket.Dispose();
            return null;
        }
    }
}
