using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ferp.DevTools;

/// <summary>Puts the inspector in a web host's pipeline, or gives it a server of its own, and logs where it is.</summary>
internal sealed partial class InspectorHosting(Inspector inspector, IServiceProvider services, ILogger<Inspector> logger) : IStartupFilter, IHostedLifecycleService
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => app =>
    {
        next(inspector.IsDevelopment && inspector.Options.Policy is null ? app.Use(AccessRules.NoteArrival) : app);
        if (inspector.Routes.Any)
        {
            inspector.TurnOnIfGuarded();
        }
        else if (inspector.IsOn)
        {
            new PipelinePlacement(inspector).AddTo(app);
        }

        if (inspector.IsOn && inspector.HasMissedAStore)
        {
            throw new InvalidOperationException(
                "The stores started unrecorded, before MapFerpInspector required authorization, as they do with a Startup class. Set InspectorOptions.Policy too.");
        }
    };

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        if (inspector.IsOn && services.GetService<IServer>() is null)
        {
            await inspector.ListenAsync().ConfigureAwait(false);
        }
        else if (inspector.Options.Policy is { } name
            && (services.GetService<IAuthorizationPolicyProvider>() is not { } policies || await policies.GetPolicyAsync(name).ConfigureAwait(false) is null))
        {
            throw new InvalidOperationException($"InspectorOptions.Policy is '{name}', but the host has no such policy. Add it with AddAuthorizationBuilder().AddPolicy.");
        }
    }

    public Task StartedAsync(CancellationToken cancellationToken)
    {
        if (!inspector.IsOn)
        {
            Off(logger);
        }
        else if (services.GetService<IServer>()?.Features.Get<IServerAddressesFeature>() is { } server)
        {
            inspector.Locate(server.Addresses);
        }

        if (inspector.Address is { } address)
        {
            Serving(logger, address);
        }

        return Task.CompletedTask;
    }

    public Task StoppedAsync(CancellationToken cancellationToken) => inspector.DisposeAsync().AsTask();

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    [LoggerMessage(1, LogLevel.Information, "The Ferp inspector is at {Address}")]
    private static partial void Serving(ILogger logger, Uri address);

    [LoggerMessage(2, LogLevel.Information, Inspector.WhyOff)]
    private static partial void Off(ILogger logger);
}
