using System.Diagnostics;
using System.Reflection;

namespace Ferp.UptimeLoad;

/// <summary>The Uptime sample in a process of its own. Disposing it kills the process.</summary>
internal sealed class UptimeProcess : IDisposable
{
    private readonly TaskCompletionSource<Uri> listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Process process;
    private int alarms;

    private UptimeProcess(string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", [Program!, "--urls", "http://127.0.0.1:0", .. arguments])
        {
            WorkingDirectory = Path.GetDirectoryName(Program),
            RedirectStandardOutput = true,
        };
        start.Environment.Remove("OTEL_EXPORTER_OTLP_ENDPOINT");
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Hear(line.Data);
        process.BeginOutputReadLine();
    }

    /// <summary>The sample's assembly, or null unless this is a Release build.</summary>
    public static string? Program { get; } = typeof(UptimeProcess).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().SingleOrDefault(data => data.Key == "Uptime")?.Value;

    public HttpClient Http { get; } = new();

    /// <summary>How often it has announced that a target is degraded.</summary>
    public int Alarms => Volatile.Read(ref alarms);

    public TimeSpan Cpu => Refreshed().TotalProcessorTime;

    public long Memory => Refreshed().WorkingSet64;

    public static async Task<UptimeProcess> StartAsync(string[] arguments)
    {
        var uptime = new UptimeProcess(arguments);
        try
        {
            uptime.Http.BaseAddress = await uptime.listening.Task.WaitAsync(TimeSpan.FromMinutes(2));
            return uptime;
        }
        catch (Exception)
        {
            uptime.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        Http.Dispose();
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private Process Refreshed()
    {
        process.Refresh();
        return process;
    }

    private void Hear(string? line)
    {
        if (line is null)
        {
            listening.TrySetException(new InvalidOperationException("Uptime ended before it listened."));
        }
        else if (line.Split("Now listening on: ") is [_, var address])
        {
            listening.TrySetResult(new(address));
        }
        else if (line.Contains(" is degraded", StringComparison.Ordinal))
        {
            Interlocked.Increment(ref alarms);
        }
    }
}
