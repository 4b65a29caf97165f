using System.Net;
using System.Net.Sockets;

namespace Ferp.Tests.Cluster;

public static class Ports
{
    private static int last = 12_000 + (Environment.ProcessId % 150 * 100);

    /// <summary>A free port on loopback. It is below those that the system hands out, so no other test's connection takes it meanwhile.</summary>
    public static int Next()
    {
        for (var tries = 0; ; tries++)
        {
            var port = Interlocked.Increment(ref last);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException) when (tries < 100)
            {
                // It is taken, so try the next.
            }
        }
    }
}
