using System.Diagnostics;
using System.Threading.Channels;
using Ferp.Tests.Integration.Samples;

namespace Ferp.Tests.Durability;

/// <summary>A process whose output is read once, in order, however much there is. Disposing it kills it.</summary>
public sealed class Running : IDisposable
{
    private readonly Process process;
    private readonly Channel<string> output = Channel.CreateUnbounded<string>();

    public Running(params string[] command)
    {
        process = Process.Start(new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        _ = Task.WhenAll(CopyAsync(process.StandardOutput), CopyAsync(process.StandardError))
            .ContinueWith(_ => output.Writer.Complete(), TaskScheduler.Default);
    }

    /// <summary>The assembly of a program under <c>tests</c>, built as this one was.</summary>
    public static string Built(string project, string program) => Path.Combine(
        Repository.Root, "tests", project, program, Path.GetRelativePath(Path.Combine(Repository.Root, "tests", project), AppContext.BaseDirectory), $"{program}.dll");

    /// <summary>The lines from here up to the first that meets a condition, or to the end.</summary>
    public async Task<List<string>> ReadAsync(Predicate<string>? until = null)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        List<string> lines = [];
        await foreach (var line in output.Reader.ReadAllAsync(patience.Token))
        {
            lines.Add(line);
            if (until?.Invoke(line) == true)
            {
                return lines;
            }
        }

        Assert.True(until is null, $"The process ended too soon:\n{string.Join('\n', lines.TakeLast(30))}");
        return lines;
    }

    /// <summary>Sends SIGKILL, and gives the exit code.</summary>
    public int Kill()
    {
        process.Kill();
        process.WaitForExit();
        return process.ExitCode;
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private async Task CopyAsync(StreamReader stream)
    {
        while (await stream.ReadLineAsync().ConfigureAwait(false) is { } line)
        {
            output.Writer.TryWrite(line);
        }
    }
}
