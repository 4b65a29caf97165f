using System.Diagnostics;

namespace Ferp.Tests.Orders;

/// <summary>One run of the Market program. Disposing it kills it.</summary>
public sealed class MarketProcess : IDisposable
{
    private static readonly string Project = Path.Combine(Repository.Root, "tests", "Orders");
    private static readonly string Built = Path.Combine(Project, "Market", Path.GetRelativePath(Project, AppContext.BaseDirectory), "Market.dll");

    private readonly Process process;
    private readonly Task<string> errors;

    public MarketProcess(string file)
    {
        process = Process.Start(new ProcessStartInfo("dotnet", [Built, file])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                // A killed runtime would leave its diagnostic socket and pipes in the temporary folder.
                ["DOTNET_EnableDiagnostics"] = "0",

                // Most of a run is spent compiling, which these make cheaper.
                ["DOTNET_EnableWriteXorExecute"] = "0",
                ["DOTNET_TC_CallCountingDelayMs"] = "FFFF",
                ["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0",
            },
        })!;
        errors = process.StandardError.ReadToEndAsync();
    }

    public void Write(string line) => process.StandardInput.WriteLine(line);

    /// <summary>Its next line. If none comes, the test fails and says what it was <paramref name="waitingFor"/>.</summary>
    public async Task<string> ReadAsync(Func<string> waitingFor)
    {
        try
        {
            return await process.StandardOutput.ReadLineAsync().WaitAsync(RunningShop.Patience) ?? throw new InvalidOperationException($"It ended by itself. {await errors}");
        }
        catch (TimeoutException)
        {
            throw new TimeoutException($"It has gone quiet, and still owes: {waitingFor()}");
        }
    }

    /// <summary>Sends SIGKILL, and gives the lines that it had written and that were not yet read.</summary>
    public async Task<string[]> KillAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        Assert.Equal(128 + 9, process.ExitCode);
        return (await process.StandardOutput.ReadToEndAsync()).Split('\n')[..^1];
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
