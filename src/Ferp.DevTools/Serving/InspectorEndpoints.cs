using System.Diagnostics;
using System.Globalization;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.OutputCaching;

namespace Ferp.DevTools;

/// <summary>What the inspector serves: the page, and what the page polls.</summary>
internal enum Served
{
    Page,
    Recording,
    Keys,
}

/// <summary>Answers for the page and for what it polls. Nothing is held for a tab between its requests.</summary>
internal static class InspectorEndpoints
{
    public static RequestDelegate Handler(Inspector inspector, Served what) => context => AnswerAsync(inspector, context, what);

    /// <summary>An endpoint for an app that has not mapped the inspector. The app's fallback policy does not apply to it.</summary>
    public static Endpoint Unrouted(Inspector inspector, Served what) => new(
        Handler(inspector, what), new(inspector.Options.Policy is { } name ? AccessRules.NoteVerdictOf(name) : new AllowAnonymousAttribute()), "Ferp inspector");

    private static Task RefuseAsync(HttpResponse response, int status, string why)
    {
        (response.StatusCode, response.ContentType) = (status, "text/plain; charset=utf-8");
        return response.WriteAsync($"The Ferp inspector refused this request: {why}.");
    }

    /// <summary>A page polls several times a second, which would drown the app's own traces and metrics.</summary>
    private static void KeepOutOfTelemetry(HttpContext context)
    {
        context.Features.Get<IHttpMetricsTagsFeature>()?.MetricsDisabled = true;
        if (context.Features.Get<IHttpActivityFeature>()?.Activity is { } span)
        {
            span.IsAllDataRequested = false;
            span.ActivityTraceFlags &= ~ActivityTraceFlags.Recorded;
        }
    }

    private static async Task AnswerAsync(Inspector inspector, HttpContext context, Served what)
    {
        var (request, response, policy, isPage) = (context.Request, context.Response, inspector.Options.Policy, what is Served.Page);
        var isGuarded = policy is not null || AccessRules.RequiresAuthorization(context.GetEndpoint());
        if (!isGuarded && !inspector.IsDevelopment)
        {
            response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        // An output cache pays no heed to no-store, and would give one caller's answer to the next.
        context.Features.Get<IOutputCacheFeature>()?.Context.AllowCacheStorage = false;
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.ContentSecurityPolicy = $"{InspectorPage.LivePolicy}; frame-ancestors 'none'";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Opener-Policy"] = "same-origin";
        response.Headers["Referrer-Policy"] = "no-referrer";
        if (!isGuarded && AccessRules.WhyNotLocal(context) is { } why)
        {
            await RefuseAsync(response, StatusCodes.Status403Forbidden, $"without InspectorOptions.Policy, {why}").ConfigureAwait(false);
        }
        else if (AccessRules.IsCrossOrigin(request, isPage))
        {
            await RefuseAsync(response, StatusCodes.Status403Forbidden, "it came from another origin").ConfigureAwait(false);
        }
        else if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            response.Headers.Allow = "GET, HEAD";
            await RefuseAsync(response, StatusCodes.Status405MethodNotAllowed, "the inspector is read-only").ConfigureAwait(false);
        }
        else if (!isGuarded || await AccessRules.AuthorizeAsync(context, policy).ConfigureAwait(false))
        {
            KeepOutOfTelemetry(context);
            response.ContentType = isPage ? "text/html; charset=utf-8" : "application/json; charset=utf-8";
            await (isPage ? response.WriteAsync(InspectorPage.Live) : SendAsync(inspector, what, request, response)).ConfigureAwait(false);
        }
    }

    private static async Task SendAsync(Inspector inspector, Served what, HttpRequest request, HttpResponse response)
    {
        // It is written out in full first, so that a slow reader holds no lock.
        using var body = new MemoryStream();
        var history = inspector.Recorder.HistoryBuffer;
        if (what is Served.Keys)
        {
            response.StatusCode = await KeyAnswers.WriteAsync(body, inspector.Keys(), history.Secrets, request.Query, response.HttpContext.RequestAborted).ConfigureAwait(false);
        }
        else
        {
            history.Write(body, request.Query["session"], long.TryParse(request.Query["after"], NumberStyles.None, CultureInfo.InvariantCulture, out var seq) ? seq : 0);
        }

        response.ContentLength = body.Length;
        body.Position = 0;

        // Given it in one piece, the server would grow its pool of buffers by the whole recording.
        await StreamCopyOperation.CopyToAsync(body, response.Body, body.Length, response.HttpContext.RequestAborted).ConfigureAwait(false);
    }
}
