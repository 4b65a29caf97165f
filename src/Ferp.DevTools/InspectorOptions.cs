namespace Ferp.DevTools;

/// <summary>Where the inspector is served and to whom, and how much it keeps.</summary>
public sealed class InspectorOptions : RecorderOptions
{
    /// <summary>The page's path. The default is <c>/ferp</c>.</summary>
    public string Path { get; set; } = "/ferp";

    /// <summary>
    /// The name of the web host's authorization policy that says who may look, in any environment and from anywhere.
    /// Without one, the inspector runs only in Development and answers only on loopback.
    /// </summary>
    public string? Policy { get; set; }

    /// <summary>The loopback port to listen on, in an app with no web server of its own. The default, 0, takes a free one.</summary>
    public int Port { get; set; }

    private protected override IEnumerable<string?> Problems() =>
    [
        .. base.Problems(),
        Range(nameof(Port), Port, 0, ushort.MaxValue),
        Path is ['/', .., not '/'] && Path.AsSpan().IndexOfAny("?#\\") < 0 ? null : $"Path must be like \"/ferp\", with a slash at its start and none at its end, but is \"{Path}\".",
        Policy is null || !string.IsNullOrWhiteSpace(Policy) ? null : "Policy must be the name of an authorization policy, or null for none, but is blank.",
    ];
}
