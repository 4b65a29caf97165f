using Ferp.Functional;
using LanguageExt;
using LanguageExt.Common;

namespace Uptime;

public sealed class ProbeRunner(IHttpClientFactory clients) : IEffectRunner<Probe, Unit>
{
    public async ValueTask<Unit> RunAsync(Probe request, CancellationToken cancel)
    {
        using var http = clients.CreateClient("probes");
        using var response = await http.GetAsync(request.Url, HttpCompletionOption.ResponseHeadersRead, cancel);
        return response.IsSuccessStatusCode ? Unit.Default : throw Error.New((int)response.StatusCode, $"HTTP {(int)response.StatusCode}").ToException();
    }
}

public sealed class AlertRunner(IHttpClientFactory clients, IConfiguration configuration) : IEffectRunner<Alert, Unit>
{
    public async ValueTask<Unit> RunAsync(Alert request, CancellationToken cancel)
    {
        if (configuration["webhook"] is { Length: > 0 } webhook)
        {
            using var http = clients.CreateClient("alerts");
            var body = new { request.Target, Health = request.Health.Word(), Problem = request.Problem.Case, request.At };
            using var response = await http.PostAsJsonAsync(webhook, body, cancel);
            response.EnsureSuccessStatusCode();
        }

        return Unit.Default;
    }
}

public sealed class AnnounceRunner(TimeProvider time) : IEffectRunner<Announce, Unit>
{
    public ValueTask<Unit> RunAsync(Announce request, CancellationToken cancel)
    {
        var why = request.Problem.Match(problem => $" ({string.Concat(problem.Select(c => char.IsControl(c) ? ' ' : c))})", "");
        Console.WriteLine($"{time.GetLocalNow():HH:mm:ss} {request.Target} is {request.Health.Word()}{why}");
        return new(Unit.Default);
    }
}

public static class HealthWords
{
    public static string Word(this Health health) => health.ToString().ToLowerInvariant();
}
