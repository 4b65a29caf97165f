namespace Uptime;

/// <summary>A target as the HTTP API shows it.</summary>
public sealed record TargetView(string Name, Uri Url, double EverySeconds, string Health, int Failures, string? Problem)
{
    public static TargetView Of(Target target) =>
        new(target.Name, target.Url, target.Every.TotalSeconds, target.Health.Word(), target.Failures, (string?)target.Problem.Case);
}
