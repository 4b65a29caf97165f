using System.Net;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.DevTools;

/// <summary>Who may see the inspector.</summary>
internal static class AccessRules
{
    private static readonly string[] ProxyHeaders = ["Forwarded", "Via", "X-Forwarded-", "X-Original-", "X-Real-IP"];

    /// <summary>
    /// Stands in for a named policy in the app's authorization middleware, and in place of its fallback policy. It only notes
    /// the verdict, since that middleware throws at a refusal when the app has no scheme to challenge with.
    /// </summary>
    public static AuthorizationPolicy NoteVerdictOf(string name) => new AuthorizationPolicyBuilder().RequireAssertion(async asked =>
    {
        if (asked.Resource is HttpContext context && await JudgeAsync(context, name).ConfigureAwait(false) is { } refusal)
        {
            context.Features.Set(refusal);
        }

        return true;
    }).Build();

    /// <summary>Notes whether a request is from elsewhere as it arrives, before middleware can take its headers at their word.</summary>
    public static RequestDelegate NoteArrival(RequestDelegate next) => context =>
    {
        context.Features.Set(WhyNotLocal(context) is { } why ? new NotLocal(why) : null);
        return next(context);
    };

    public static bool RequiresAuthorization(Endpoint? endpoint) => endpoint?.Metadata.GetMetadata<IAuthorizeData>() is not null;

    /// <summary>Why a request is not from this machine, as it arrived or as it is now, or null if it is.</summary>
    public static string? WhyNotLocal(HttpContext context) =>
        context.Features.Get<NotLocal>() is { } arrived ? arrived.Why
        : !IsLoopback(context.Connection.RemoteIpAddress) ? "it answers only to loopback"
        : context.Request.Headers.Keys.Any(IsProxyHeader) ? "it does not answer through a proxy"
        : !IsLoopback(context.Request.Host.Host) ? "it answers only for a Host of localhost or a loopback address"
        : null;

    /// <summary>Whether another site's page made the request. A link may open the page itself, which holds no data.</summary>
    public static bool IsCrossOrigin(HttpRequest request, bool isPage) => request.Headers["Sec-Fetch-Site"].ToString() switch
    {
        "same-origin" or "none" => false,
        "" => request.Headers.Origin is { Count: > 0 } origin && !$"{request.Scheme}://{request.Host}".Equals(origin, StringComparison.OrdinalIgnoreCase),
        _ => !(isPage && request.Headers["Sec-Fetch-Mode"] == "navigate" && request.Headers["Sec-Fetch-Dest"] == "document"),
    };

    /// <summary>Applies the policy, and answers the request if it fails. It does not count on the app's middleware having done so.</summary>
    public static async Task<bool> AuthorizeAsync(HttpContext context, string? name)
    {
        if ((context.Features.Get<Refusal>() ?? await JudgeAsync(context, name).ConfigureAwait(false)) is not var (policy, verdict))
        {
            return true;
        }

        var services = context.RequestServices;
        context.Response.StatusCode = StatusCodes.Status403Forbidden;
        if (policy.AuthenticationSchemes.Count > 0
            || (services.GetService<IAuthenticationSchemeProvider>() is { } schemes && await schemes.GetDefaultChallengeSchemeAsync().ConfigureAwait(false) is not null))
        {
            await services.GetRequiredService<IAuthorizationMiddlewareResultHandler>().HandleAsync(_ => Task.CompletedTask, context, policy, verdict).ConfigureAwait(false);
        }

        return false;
    }

    private static async Task<Refusal?> JudgeAsync(HttpContext context, string? name)
    {
        var (services, endpoint) = (context.RequestServices, context.GetEndpoint()!);
        var policies = services.GetRequiredService<IAuthorizationPolicyProvider>();
        var policy = (await (RequiresAuthorization(endpoint)
            ? AuthorizationPolicy.CombineAsync(policies, endpoint.Metadata.GetOrderedMetadata<IAuthorizeData>(), endpoint.Metadata.GetOrderedMetadata<AuthorizationPolicy>())
            : policies.GetPolicyAsync(name!)).ConfigureAwait(false))!;

        // Where the app's authentication has run, its user stands, with whatever later middleware made of it.
        if (policy.AuthenticationSchemes.Count == 0 && context.Features.Get<IAuthenticationFeature>() is null
            && services.GetService<IAuthenticationSchemeProvider>() is { } schemes && await schemes.GetDefaultAuthenticateSchemeAsync().ConfigureAwait(false) is { } usual)
        {
            context.User = (await context.AuthenticateAsync(usual.Name).ConfigureAwait(false)).Principal ?? context.User;
        }

        var evaluator = services.GetRequiredService<IPolicyEvaluator>();
        var identity = await evaluator.AuthenticateAsync(policy, context).ConfigureAwait(false);
        var verdict = await evaluator.AuthorizeAsync(policy, identity, context, context).ConfigureAwait(false);
        return verdict.Succeeded ? null : new(policy, verdict);
    }

    private static bool IsProxyHeader(string name) => ProxyHeaders.Any(start => name.StartsWith(start, StringComparison.OrdinalIgnoreCase));

    private static bool IsLoopback(IPAddress? address) => address is not null && IPAddress.IsLoopback(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address);

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var address) && IsLoopback(address));

    private sealed record NotLocal(string Why);

    private sealed record Refusal(AuthorizationPolicy Policy, PolicyAuthorizationResult Verdict);
}
