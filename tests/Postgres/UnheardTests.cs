using System.Net;
using System.Net.Sockets;
using Npgsql;

namespace Ferp.Tests.Keys;

public sealed class UnheardTests
{
    [Fact]
    public async Task A_claim_whose_answer_is_lost_with_its_connection_is_still_run()
    {
        var where = Server.Shared.NewSchema();
        var direct = new NpgsqlConnectionStringBuilder(where.ConnectionString);
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        using var done = new CancellationTokenSource();
        var (cuts, relayed) = (0, new NpgsqlConnectionStringBuilder(where.ConnectionString));
        listener.Start();
        relayed.Port = ((IPEndPoint)listener.LocalEndpoint).Port;
        _ = AcceptAsync();
        await using var instance = await Instance.StartAsync(Instance.Keys(where with { ConnectionString = relayed.ConnectionString }));

        await instance["a"].SendAsync(new Forward("claimed-once", 7));

        Assert.Equal(7, Assert.Single((await instance["claimed-once"].UntilAsync(s => !s.Numbers.IsEmpty)).Numbers));
        Assert.True(cuts > 0);
        await done.CancelAsync();

        async Task AcceptAsync()
        {
            while (true)
            {
                _ = RelayAsync(await listener.AcceptTcpClientAsync(done.Token));
            }
        }

        // The first answer that holds the message is that of its claim. The server has committed by the time that it sends it.
        async Task RelayAsync(TcpClient client)
        {
            using var owned = client;
            using var server = new TcpClient("127.0.0.1", direct.Port);
            _ = client.GetStream().CopyToAsync(server.GetStream());
            var buffer = new byte[64 * 1024];
            while (await server.GetStream().ReadAsync(buffer) is > 0 and var length && !(buffer.AsSpan(..length).IndexOf("{\"Numbers\":[7]}"u8) >= 0 && Interlocked.Increment(ref cuts) == 1))
            {
                await client.GetStream().WriteAsync(buffer.AsMemory(..length));
            }
        }
    }
}
