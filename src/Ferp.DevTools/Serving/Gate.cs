using System.Net;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.DevTools;

/// <summary>Who may see the inspector.</summary>
internal static class Gate
{
    private static readonly string[] ProxyHeaders = ["Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Original-For", "X-Real-IP"];

    /// <summary>Why a request is not from this machine, or null if it is.</summary>
    public static string? WhyNotLocal(HttpContext context) =>
        !IsLoopback(context.Connection.RemoteIpAddress) ? "it answers only to loopback"
        : ProxyHeaders.Any(context.Request.Headers.ContainsKey) ? "it does not answer through a proxy"
        : !IsLoopback(context.Request.Host.Host) ? "it answers only for a Host of localhost or a loopback address"
        : null;

    /// <summary>Whether another site's page made the request. A link may open the page itself, which holds no data.</summary>
    public static bool IsCrossOrigin(HttpRequest request, bool isPage) => request.Headers["Sec-Fetch-Site"].ToString() switch
    {
        "same-origin" or "none" => false,
        "" => request.Headers.Origin is { Count: > 0 } origin && !$"{request.Scheme}://{request.Host}".Equals(origin, StringComparison.OrdinalIgnoreCase),
        _ => !(isPage && request.Headers["Sec-Fetch-Mode"] == "navigate" && request.Headers["Sec-Fetch-Dest"] == "document"),
    };

    /// <summary>Applies a policy, and answers the request if it fails. The host's own authentication has not run yet.</summary>
    public static async Task<bool> AuthorizeAsync(HttpContext context, string name)
    {
        var services = context.RequestServices;
        var policy = (await services.GetRequiredService<IAuthorizationPolicyProvider>().GetPolicyAsync(name).ConfigureAwait(false))!;
        var schemes = services.GetService<IAuthenticationSchemeProvider>();
        if (policy.AuthenticationSchemes.Count == 0 && schemes is not null && await schemes.GetDefaultAuthenticateSchemeAsync().ConfigureAwait(false) is { } usual)
        {
            context.User = (await context.AuthenticateAsync(usual.Name).ConfigureAwait(false)).Principal ?? context.User;
        }

        var evaluator = services.GetRequiredService<IPolicyEvaluator>();
        var identity = await evaluator.AuthenticateAsync(policy, context).ConfigureAwait(false);
        var verdict = await evaluator.AuthorizeAsync(policy, identity, context, context).ConfigureAwait(false);
        if (verdict.Succeeded)
        {
            return true;
        }

        context.Response.StatusCode = StatusCodes.Status403Forbidden;
        if (policy.AuthenticationSchemes.Count > 0 || (schemes is not null && await schemes.GetDefaultChallengeSchemeAsync().ConfigureAwait(false) is not null))
        {
            await services.GetRequiredService<IAuthorizationMiddlewareResultHandler>().HandleAsync(_ => Task.CompletedTask, context, policy, verdict).ConfigureAwait(false);
        }

        return false;
    }

    private static bool IsLoopback(IPAddress? address) => address is not null && IPAddress.IsLoopback(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address);

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var address) && IsLoopback(address));
}
