using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Ferp.Tests.Integration.Samples;

/// <summary>A built sample, running as a user would run it, with its output. Disposing it ends the process.</summary>
public sealed class SampleProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process process;
    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("ferp-");
    private readonly List<string> lines = [];
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int openStreams = 2;

    public SampleProcess(string sample, IEnumerable<string> arguments, params (string Name, string Value)[] environment)
    {
        var folder = Path.Combine(Repository.Root, "samples", sample);
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        var start = new ProcessStartInfo("dotnet", [Path.Combine(folder, "bin", output.Parent!.Name, output.Name, $"{sample}.dll"), .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("OTEL_EXPORTER_OTLP_ENDPOINT");

        // A sample that is given no --data must not touch the user's own file.
        start.Environment["DATA"] = Path.Combine(scratch.FullName, "data.db");
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        process = new() { StartInfo = start };
        process.OutputDataReceived += Hear;
        process.ErrorDataReceived += Hear;
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Id => process.Id;

    public string[] Lines
    {
        get
        {
            lock (lines)
            {
                return [.. lines];
            }
        }
    }

    /// <summary>The first line of output, past or to come, that matches a pattern.</summary>
    public async Task<Match> LineAsync(string pattern)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (true)
        {
            var next = Volatile.Read(ref changed).Task;
            var ended = Volatile.Read(ref openStreams) == 0 || patience.IsCancellationRequested;
            if (Lines.Select(line => Regex.Match(line, pattern)).FirstOrDefault(match => match.Success) is { } found)
            {
                return found;
            }

            Assert.False(ended, $"No line matched {pattern}. The output was:\n{string.Join('\n', Lines)}");
            await next.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Where a web sample listens.</summary>
    public async Task<Uri> AddressAsync() => new((await LineAsync(@"Now listening on: (\S+)")).Groups[1].Value);

    public async Task<int> ExitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Patience);
        return process.ExitCode;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
        scratch.Delete(recursive: true);
    }

    private void Hear(object sender, DataReceivedEventArgs line)
    {
        lock (lines)
        {
            lines.AddRange(line.Data is null ? [] : [line.Data]);
            openStreams -= line.Data is null ? 1 : 0;
        }

        Interlocked.Exchange(ref changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
    }
}

public static class Repository
{
    public static string Root { get; } = Find(new(AppContext.BaseDirectory));

    private static string Find(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Ferp.Functional.sln")) ? folder.FullName : Find(folder.Parent!);
}
