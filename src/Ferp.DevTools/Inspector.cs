using System.Net;
using Ferp.Functional;
using Ferp.Functional.DI;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ferp.DevTools;

/// <summary>The browser inspector. In a host it is a service that <c>AddFerpInspector</c> adds; without one, call <see cref="StartAsync(StoreOptions, InspectorOptions?)"/>.</summary>
public sealed class Inspector : IAsyncDisposable, IDisposable
{
    internal const string WhyOff =
        "The Ferp inspector is off: it needs the Development environment (DOTNET_ENVIRONMENT=Development), or a web host and InspectorOptions.Policy, " +
        "or MapFerpInspector().RequireAuthorization().";

    private WebApplication? server;

    internal Inspector(InspectorOptions options, bool isDevelopment)
    {
        Options = (InspectorOptions)options.Checked();
        Recorder = new(Options);
        IsDevelopment = isDevelopment;
        IsOn = isDevelopment || Options.Policy is not null;
    }

    /// <summary>Where the page is, once the app has started. It is null while the inspector is off, has no TCP address, or has parameters in its route.</summary>
    public Uri? Address { get; private set; }

    /// <summary>The recorder behind the page, to save what it holds or to attach more stores.</summary>
    public Recorder Recorder { get; }

    internal InspectorOptions Options { get; }

    internal MappedRoutes Routes { get; } = new();

    /// <summary>Finds what reads the host's storage. It is asked for late, since the stores need the inspector first.</summary>
    internal Func<IKeyBrowser?> Keys { get; init; } = static () => null;

    internal bool IsDevelopment { get; }

    internal bool IsOn { get; private set; }

    internal bool HasMissedAStore { get; set; }

    /// <summary>
    /// Serves the inspector on loopback for an app with no host, and writes its address to standard error. Unless
    /// <c>DOTNET_ENVIRONMENT</c> is <c>Development</c>, it records nothing, serves nothing, and writes that instead.
    /// </summary>
    /// <param name="store">The options that the stores to inspect are yet to be started with.</param>
    /// <param name="options">Where to listen, and how much to keep.</param>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    /// <exception cref="InvalidOperationException">The options name a policy, which needs a web host.</exception>
    /// <exception cref="IOException">The port is taken.</exception>
    public static Task<Inspector> StartAsync(StoreOptions store, InspectorOptions? options = null) =>
        StartAsync(store, options ?? new(), Environment.GetEnvironmentVariable("DOTNET_ENVIRONMENT"), Console.Error);

    /// <summary>Stops the inspector's own server, if it has one.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref server, null) is { } running)
        {
            // A tab that has stopped reading must not hold up the app's exit.
            await running.StopAsync(new CancellationToken(canceled: true)).ConfigureAwait(false);
            await running.DisposeAsync().ConfigureAwait(false);
        }
    }

    void IDisposable.Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    internal static async Task<Inspector> StartAsync(StoreOptions store, InspectorOptions options, string? environment, TextWriter log)
    {
        ArgumentNullException.ThrowIfNull(store);
        var inspector = new Inspector(options, Environments.Development.Equals(environment, StringComparison.OrdinalIgnoreCase));
        if (inspector.IsOn)
        {
            await inspector.ListenAsync().ConfigureAwait(false);
            inspector.Recorder.Attach(store);
        }

        await log.WriteLineAsync(inspector.IsOn ? $"The Ferp inspector is at {inspector.Address}" : WhyOff).ConfigureAwait(false);
        return inspector;
    }

    /// <summary>Starts a server that takes nothing from the app's configuration, so that no setting can move it off loopback.</summary>
    internal async Task ListenAsync()
    {
        if (Options.Policy is not null)
        {
            throw new InvalidOperationException("InspectorOptions.Policy needs an ASP.NET Core host, to say who the user is. Leave it unset here.");
        }

        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, Options.Port));
        builder.Services.AddSingleton<IHostLifetime, NoLifetime>();
        server = builder.Build();
        new PipelinePlacement(this).AddTo(server);
        try
        {
            await server.StartAsync().ConfigureAwait(false);
        }
        catch
        {
            await DisposeAsync().ConfigureAwait(false);
            throw;
        }

        Locate(server.Urls);
    }

    internal void TurnOnIfGuarded() => IsOn = IsOn || Routes.Pages.Any(AccessRules.RequiresAuthorization);

    internal void Locate(IEnumerable<string> listening) => Address = PagePath() is not { } path ? null : listening
        .Select(url => Uri.TryCreate(url, UriKind.Absolute, out var address) && address.Host is not ("unix" or "pipe") ? address : null)
        .OfType<Uri>()
        .Select(address => new UriBuilder(address) { Host = address.Host is "0.0.0.0" or "[::]" ? "localhost" : address.Host, Path = path }.Uri)
        .OrderByDescending(address => address.IsLoopback)
        .FirstOrDefault();

    private string? PagePath() =>
        Routes.Any ? Routes.Pages.FirstOrDefault(page => page.RoutePattern.Parameters.Count == 0)?.RoutePattern.RawText?.TrimEnd('/') : Options.Path;

    /// <summary>Leaves Ctrl+C and SIGTERM to the app.</summary>
    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
